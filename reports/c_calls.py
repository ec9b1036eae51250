"""The calls of a stream as C, with the variables and entry points that they need."""

import textwrap

from reference.calls_format import format_argument, format_array, format_data
from reference.commands import COMMANDS, OUTPUTS, SCALARS, Parameter
from reference.shaders import SHADERS
from reference.stream import Call, Data, Stream

LONGEST_LITERAL = 120  # characters; a longer array is static, and so stays off the stack
QUERY_TYPES = {
    "glGetIntegerv": "GLint",
    "glGetFloatv": "GLfloat",
    "glGetDoublev": "GLdouble",
    "glGetBooleanv": "GLboolean",
    "glGetPointerv": "GLvoid *",
}
_OBJECTS = ("framebuffer", "renderbuffer", "program")
_RETURN_TYPES = {"glRenderMode": "GLint", "glGetError": "GLenum"}
# What makes the objects that a stream names; these are no commands of a stream.
_MAKERS = {
    "glGenFramebuffers": ("void", "GLsizei, GLuint *"),
    "glGenRenderbuffers": ("void", "GLsizei, GLuint *"),
    "glCreateShader": ("GLuint", "GLenum"),
    "glCreateProgram": ("GLuint", "void"),
    "glShaderSource": ("void", "GLuint, GLsizei, const char **, const GLint *"),
    "glCompileShader": ("void", "GLuint"),
    "glAttachShader": ("void", "GLuint, GLuint"),
    "glLinkProgram": ("void", "GLuint"),
}


def c_string(text: str) -> str:
    """Octal escapes, unlike hexadecimal ones, end by themselves; '?' could start a trigraph."""
    escapes = {ord("\n"): "\\n", ord('"'): '\\"', ord("\\"): "\\\\", ord("?"): "\\?"}
    characters = (
        escapes.get(byte, chr(byte) if 32 <= byte < 127 else f"\\{byte:03o}")
        for byte in text.encode(errors="replace")
    )
    return f'"{"".join(characters)}"'


def _c_type(parameter: Parameter) -> str:
    if parameter.type in OUTPUTS:
        return "void *"
    if parameter.type == "data":
        return "const void *"
    if parameter.type == "intptr":
        return "const ptrdiff_t *" if parameter.is_array else "ptrdiff_t"
    name = {"primitive": "enum", **dict.fromkeys(_OBJECTS, "uint")}.get(parameter.type)
    return f"const GL{parameter.type} *" if parameter.is_array else f"GL{name or parameter.type}"


def is_in_every_library(name: str) -> bool:
    """Only OpenGL 1.1 can be linked against everywhere."""
    return name in COMMANDS and COMMANDS[name].feature in (None, "OpenGL 1.1")


def entry_point(name: str) -> str:
    """A local variable that hides any declaration in the headers."""
    if name in _MAKERS:
        result, parameters = _MAKERS[name]
    else:
        result = _RETURN_TYPES.get(name, "void")
        parameters = ", ".join(map(_c_type, COMMANDS[name].parameters)) or "void"
    return f'{result} (APIENTRY *{name})({parameters}) = load("{name}");'


class CallPrinter:
    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self.constants: list[str] = []  # at file scope
        self.variables: dict[str, list[str]] = {}  # the statements that make each
        bound = [
            n for n, c in enumerate(stream) if c.name in ("glFeedbackBuffer", "glSelectBuffer")
        ]
        self.arrays = {
            n: f"buffer{i}" if len(bound) > 1 else "buffer" for i, n in enumerate(bound, 1)
        }

    def size_of(self, array: int) -> int:
        return max(int(self.stream[array].args[0]), 0)

    def result_of(self, number: int) -> str:
        """The variable into which a query writes."""
        made, name = self.stream[number], f"result{number + 1}"
        if made.name == "glReadPixels":
            # Room for the widest pixels and for row alignment, whatever the format.
            width, height = (min(max(side, 0), 4096) for side in made.args[2:4])
            self.variables[name] = [f"static GLubyte {name}[{(16 * width + 8) * height + 1}];"]
        else:
            kind = QUERY_TYPES[made.name]
            unset = "(GLvoid *)165" if made.name == "glGetPointerv" else "165"
            self.variables[name] = [
                f"{kind} {name}[16] = {{{unset}}}; /* 165 if it is not written */"
            ]
        return name

    def expression(self, number: int) -> str:
        made = self.stream[number]
        arguments = (self._argument(number, i) for i in range(len(made.command.parameters)))
        return f"{made.name}({', '.join(arguments)})"

    def _argument(self, number: int, index: int) -> str:
        made = self.stream[number]
        parameter = made.command.parameters[index]
        if parameter.type == "buffer":
            return self._output_array(number, made)
        if parameter.type == "result":
            return self.result_of(number)
        value = made.args[index]
        if isinstance(value, Data):
            cast, _, items = format_data(value, None).partition(")")
            array = self._input_array(cast.strip("([]"), items)
            typed = made.name == "glBitmap" and value.dtype != "uint8"  # its pointer is no void *
            return "(const GLubyte *)" * typed + array
        if parameter.is_array:
            kind = _c_type(parameter).split()[1]
            return self._input_array(kind, format_array(value, SCALARS[parameter.type]))
        if parameter.type == "data" and value is not None:
            return f"(const void *){value}"
        if parameter.type in _OBJECTS and value:
            return self._object(parameter.type, value)
        return format_argument(made, index)

    def _output_array(self, number: int, made: Call) -> str:
        name, kind = self.arrays[number], "GLuint" if made.name == "glSelectBuffer" else "GLfloat"
        self.variables[name] = [f"{kind} *{name} = new_array({self.size_of(number)});"]
        return name

    def _input_array(self, kind: str, items: str) -> str:
        if len(items) <= LONGEST_LITERAL:
            return f"({kind}[]){'{0}' if items == '{}' else items}"
        name = f"data{len(self.constants) + 1}"
        numbers = items.strip("{}").split(", ")
        rows = (", ".join(numbers[i : i + 8]) + "," for i in range(0, len(numbers), 8))
        body = textwrap.indent("\n".join(rows), "    ")
        self.constants.append(f"static const {kind} {name}[] = {{\n{body}\n}};")
        return name

    def _object(self, kind: str, number: int) -> str:
        name = f"{kind}{number}"
        if kind != "program":
            self.variables[name] = [f"GLuint {name};", f"glGen{kind.title()}s(1, &{name});"]
            return name
        lines = SHADERS[number].source.splitlines(keepends=True)
        source = "\n".join(f"    {c_string(line)}" for line in lines)
        self.variables[name] = [
            f"const char *source{number} =\n{source};",
            f"GLuint shader{number} = glCreateShader(GL_VERTEX_SHADER);",
            f"GLuint {name} = glCreateProgram();",
            f"glShaderSource(shader{number}, 1, &source{number}, NULL);",
            f"glCompileShader(shader{number});",
            f"glAttachShader({name}, shader{number});",
            f"glLinkProgram({name});",
        ]
        return name
