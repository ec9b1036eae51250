/* Stands for Apple's OpenGL framework: as there, a context has nothing to draw on. */
#include <stddef.h>
#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>

static EGLDisplay display;

int CGLChoosePixelFormat(const int *wanted, void **format, int *count)
{
    display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    *format = &display;
    return !(eglInitialize(display, NULL, NULL) && eglBindAPI(EGL_OPENGL_API));
}

int CGLCreateContext(void *format, void *shared, void **context)
{
    return !(*context = eglCreateContext(display, EGL_NO_CONFIG_KHR, shared, NULL));
}

int CGLSetCurrentContext(void *context) { return !eglMakeCurrent(display, NULL, NULL, context); }

int CGLDestroyContext(void *context) { return !eglDestroyContext(display, context); }
