/* Stands in for Apple's GLUT/glut.h. freeglut must not look for Apple's other headers. */
#undef __APPLE__
#include <GL/glut.h>
#define __APPLE__
#include <dlfcn.h>

/* Apple's RTLD_DEFAULT is -2. */
static void *apples_dlsym(void *handle, const char *name) {
    return dlsym(handle == (void *)-2 ? RTLD_DEFAULT : handle, name);
}
#define dlsym apples_dlsym
