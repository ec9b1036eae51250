/* Exports a surface as a plotting program does: a glBegin for each triangle, and some out of view.
 * The argument is the number of triangles, each of which takes eight calls. */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <math.h>
#include <stdlib.h>

static void vertex(int column, int row, int side)
{
    float x = 2.2f * column / side - 1.1f, y = 2.2f * row / side - 1.1f, z = sinf(3 * x * y) / 2;
    glColor3f(0.5f + z, 0.5f - z, fabsf(x) / 2);
    glVertex3f(x, y, z);
}

int main(int argc, char **argv)
{
    const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_NONE};
    const EGLint size[] = {EGL_WIDTH, 1024, EGL_HEIGHT, 768, EGL_NONE};
    int triangles = argc > 1 ? atoi(argv[1]) : 1000, side = sqrt(triangles / 2) + 1;
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    EGLConfig config;
    EGLint count;
    eglInitialize(display, NULL, NULL);
    eglBindAPI(EGL_OPENGL_API);
    eglChooseConfig(display, wanted, &config, 1, &count);
    EGLSurface surface = eglCreatePbufferSurface(display, config, size);
    if (!eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, NULL)))
        return 1;
    glViewport(0, 0, 1024, 768);
    glRotatef(10, 1, 1, 1);
    glFeedbackBuffer(25 * triangles, GL_3D_COLOR, calloc(25 * triangles, sizeof(GLfloat)));
    glRenderMode(GL_FEEDBACK);
    for (int i = 0; i < triangles; i++) {
        int column = i / 2 % side, row = i / 2 / side, upper = i % 2;
        glBegin(GL_TRIANGLES);
        vertex(column, row, side);
        vertex(column + 1, row + upper, side);
        vertex(column + !upper, row + 1, side);
        glEnd();
    }
    return glRenderMode(GL_RENDER) <= 0;
}
