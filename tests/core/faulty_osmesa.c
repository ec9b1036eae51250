/* Stands in front of OSMesa. The environment variable FAULT says what it does wrong. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(name) *)dlsym(RTLD_NEXT, #name))

static int is(const char *fault) { return getenv("FAULT") && !strcmp(getenv("FAULT"), fault); }

static float *array;
static int array_size;

void glFeedbackBuffer(int size, unsigned type, float *buffer) {
    array = buffer;
    array_size = size;
    REAL(glFeedbackBuffer)(size, size < 0 && is("microsoft") ? 0 : type, buffer);
    if (size < 0 && is("microsoft")) {
        unsigned glGetError(void);
        glGetError();
        REAL(glFeedbackBuffer)(0, 0, buffer);
    }
}

int glRenderMode(unsigned mode) {
    int result = REAL(glRenderMode)(mode);
    static unsigned entered;
    /* After a pass of selection, the array may be one that was freed long ago. */
    int has_written = result > 0 && array && entered == 0x1C01; /* GL_FEEDBACK */
    entered = mode;
    if (has_written && is("after")) array[array_size] = 1;
    if (has_written && is("before")) array[-1] = 1;
    return result;
}

void glPassThrough(float token) {
    if (is("noisy")) puts("a driver may print");
    if (token == 3 && is("crash")) raise(SIGSEGV);
    while (token == 3 && is("hang")) {
        fclose(fopen("hanging", "w"));
        sleep(1000);
    }
    REAL(glPassThrough)(is("marker") && token == 3 ? 4 : token);
}
