/* A young OpenGL implementation: it has feedback mode, but only markers to report in it. */
#include <stdlib.h>

enum { INVALID_ENUM = 0x500, INVALID_VALUE, INVALID_OPERATION };
enum { TYPE_2D = 0x600, TYPE_4D_COLOR_TEXTURE = 0x604, PASS_THROUGH_TOKEN = 0x700 };
enum { RENDER = 0x1C00, FEEDBACK, SELECT, VENDOR = 0x1F00, RENDERER, VERSION };

struct toy {
    unsigned mode, error;
    float *array;
    int size, count;
};
static struct toy *current;

struct toy *toy_open(void)
{
    struct toy *context = calloc(1, sizeof *context);
    if (context)
        context->mode = RENDER;
    return context;
}

void toy_use(struct toy *context) { current = context; }

void toy_close(struct toy *context) { free(context); }

static int fails(int condition, unsigned error)
{
    if (condition && !current->error)
        current->error = error;
    return condition;
}

const char *glGetString(unsigned name)
{
    return name == VENDOR ? "Example" : name == RENDERER ? "Toy GL" : name == VERSION ? "1.0" : "";
}

unsigned glGetError(void)
{
    unsigned error = current->error;
    current->error = 0;
    return error;
}

void glFeedbackBuffer(int size, unsigned type, float *array)
{
    if (fails(type < TYPE_2D || type > TYPE_4D_COLOR_TEXTURE, INVALID_ENUM)
        || fails(size < 0, INVALID_VALUE) || fails(current->mode == FEEDBACK, INVALID_OPERATION))
        return;
    current->array = array;
    current->size = size;
}

int glRenderMode(unsigned mode)
{
    if (fails(mode < RENDER || mode > SELECT, INVALID_ENUM)
        || fails(mode == SELECT || (mode == FEEDBACK && !current->array), INVALID_OPERATION))
        return 0;
    int result = current->count > current->size ? -1 : current->count;
    current->mode = mode;
    current->count = 0;
    return result;
}

static void put(float value)
{
    if (current->count < current->size)
        current->array[current->count] = value;
    current->count++;
}

void glPassThrough(float value)
{
    if (current->mode == FEEDBACK) {
        put(PASS_THROUGH_TOKEN);
        put(value);
    }
}
