/* The four functions by which glfeedback reaches a library. docs/adapter.md describes them. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stddef.h>

void *toy_open(void);
void toy_use(void *context), toy_close(void *context);

void *glfeedback_create(int width, int height, int color_index)
{
    (void)width, (void)height; /* the toy draws nothing, so it needs no framebuffer */
    return color_index ? NULL : toy_open();
}

int glfeedback_make_current(void *context)
{
    toy_use(context);
    return 1;
}

void glfeedback_destroy(void *context) { toy_close(context); }

/* In the libraries that this one is linked with, and in no other GL of the system. */
void *glfeedback_look_up(const char *name) { return dlsym(RTLD_NEXT, name); }
