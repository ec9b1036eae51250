"""The calls of a stream as C, with the variables and entry points that they need."""

import textwrap
from functools import cached_property

from reference.api.commands import (
    COMMANDS,
    GENERATORS,
    KEEP_ADDRESS,
    OBJECTS,
    OUTPUTS,
    PLACEHOLDERS,
    SCALARS,
    Parameter,
)
from reference.calls_format import format_argument, format_array, format_data
from reference.machine.rules import inert
from reference.pipeline.shaders import INTERLEAVED_ATTRIBS, PLAIN, SHADERS
from reference.stream import Call, Data, Stream, address_kept_from

LONGEST_LITERAL = 120  # characters; a longer array is static, and so stays off the stack
SPARE = 16  # values after an output array, which a check of its last record may read
QUERY_TYPES = {
    "glGetIntegerv": "GLint",
    "glGetFloatv": "GLfloat",
    "glGetDoublev": "GLdouble",
    "glGetBooleanv": "GLboolean",
    "glGetPointerv": "GLvoid *",
}
_BYTES = {"GLbyte": 1, "GLubyte": 1, "GLshort": 2, "GLushort": 2}  # or else at least 4
_RETURN_TYPES = {"glRenderMode": "GLint", "glGetError": "GLenum"}
# What makes the objects that a stream names, where its declaration as a command will not do.
_MAKERS = {
    "glCreateShader": ("GLuint", "GLenum"),
    "glCreateProgram": ("GLuint", "void"),
    "glShaderSource": ("void", "GLuint, GLsizei, const char **, const GLint *"),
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
    if parameter.type in (*OUTPUTS, *PLACEHOLDERS):
        return "void *"
    if parameter.type == "data":
        return "const void *"
    if parameter.type == "intptr":
        return "const ptrdiff_t *" if parameter.is_array else "ptrdiff_t"
    name = {"primitive": "enum", **dict.fromkeys(OBJECTS, "uint")}.get(parameter.type)
    kind = f"GL{name or parameter.type}"
    return f"const {kind} *" if parameter.is_array else kind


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
            declaration = f"static GLubyte {name}[{(16 * width + 8) * height + 1}];"
        else:
            kind = QUERY_TYPES[made.name]
            unset = "(GLvoid *)165" if made.name == "glGetPointerv" else "165"
            declaration = f"static {kind} {name}[16] = {{{unset}}}; /* 165 if it is not written */"
        self.constants += [declaration] * (declaration not in self.constants)
        return name

    def expression(self, number: int) -> str:
        made = self.stream[number]
        if made.name == KEEP_ADDRESS:
            return self._refill(number + 1)
        arguments = (self._argument(number, i) for i in range(len(made.command.parameters)))
        return f"{made.name}({', '.join(arguments)})"

    def _refill(self, number: int) -> str:
        earlier = address_kept_from(self.stream, number) if number in self.arrays else None
        if earlier is None:
            return "(void)0"
        words = f"((GLuint *){self.arrays[earlier]})"
        return f"for (int i = 0; i < {self.size_of(earlier)}; i++) {words}[i] = UNWRITTEN"

    def _argument(self, number: int, index: int) -> str:
        made = self.stream[number]
        parameter = made.command.parameters[index]
        if parameter.type == "buffer":
            return self.arrays[number]
        if parameter.type == "result":
            return self.result_of(number)
        value, room = made.args[index], inert.room_for(made)
        if parameter.type == "scratch":
            most = max(inert.SCRATCH_BYTES, *map(inert.room_for, self._with_scratch))
            self.variables["scratch"] = [f"void *scratch = calloc({most}, 1);"]
        if isinstance(value, Data):
            cast, _, items = format_data(value, None).partition(")")
            array = self._input_array(cast.strip("([]"), items, room * (len(value.raw) < room))
            is_typed = made.name in ("glBitmap", "glPolygonStipple") and value.dtype != "uint8"
            return "(const GLubyte *)" * is_typed + array  # their pointers are no void *
        if parameter.is_array:
            kind, items = (
                _c_type(parameter).split()[1],
                format_array(value, SCALARS[parameter.type]),
            )
            if parameter.type in OBJECTS:
                names = (self._object(parameter.type, name) if name else "0" for name in value)
                return f"(GLuint[{len(value) + room // 4}]){{{', '.join(names) or 0}}}"
            return self._input_array(kind, items, room)
        if parameter.type == "data" and value is not None:
            return f"(const void *){value}"
        if parameter.type in OBJECTS and value:
            return self._object(parameter.type, value)
        return format_argument(made, index)

    def output_arrays(self, is_guarded: bool) -> tuple[list[str], list[str]]:
        """Their declarations, and the statements that allocate them."""
        declarations, statements = [], []
        for number, name in self.arrays.items():
            kind = "GLuint" if self.stream[number].name == "glSelectBuffer" else "GLfloat"
            size, earlier = self.size_of(number), address_kept_from(self.stream, number)
            declarations.append(
                f"static {kind} {f'*{name}' if is_guarded else f'{name}[{size} + {SPARE}]'};"
            )
            memory = f"new_array({size})" if earlier is None else self.arrays[earlier]
            statements += [f"{name} = {memory};"] * is_guarded
        return declarations, statements

    @cached_property
    def _with_scratch(self) -> list[Call]:
        return [e for e in self.stream if any(p.type == "scratch" for p in e.command.parameters)]

    def _input_array(self, kind: str, items: str, room: int = 0) -> str:
        """``room`` is the bytes that it must have, of which the items are the first."""
        count = -(-room // _BYTES.get(kind, 4))
        length = max(count, items.count(",") + 1) if room else ""
        if len(items) <= LONGEST_LITERAL and room <= 4096:
            return f"({kind}[{length}]){'{0}' if items == '{}' else items}"
        name, items = f"data{len(self.constants) + 1}", "{0}" if items == "{}" else items
        numbers = items.strip("{}").split(", ")
        rows = (", ".join(numbers[i : i + 8]) + "," for i in range(0, len(numbers), 8))
        body = textwrap.indent("\n".join(rows), "    ")
        self.constants.append(f"static const {kind} {name}[{length}] = {{\n{body}\n}};")
        return name

    def _object(self, kind: str, number: int) -> str:
        name = f"{kind}{number}"
        if kind in GENERATORS:
            self.variables[name] = [f"GLuint {name};", f"{GENERATORS[kind]}(1, &{name});"]
            return name
        own = SHADERS[number if kind == "program" else PLAIN]
        lines = own.source.splitlines(keepends=True)
        source = "\n".join(f"    {c_string(line)}" for line in lines)
        shader = name if kind == "shader" else f"{name}_shader"
        outputs = f"(const char *[]){{{c_string(own.captured)}}}"
        capturing = f"glTransformFeedbackVaryings({name}, 1, {outputs}, 0x{INTERLEAVED_ATTRIBS:X});"
        linking = [
            f"GLuint {name} = glCreateProgram();",
            f"glAttachShader({name}, {shader});",
            *[capturing] * bool(own.captured),
            f"glLinkProgram({name});",
        ]
        self.variables[name] = [
            f"const char *{name}_source =\n{source};",
            f"GLuint {shader} = glCreateShader(GL_VERTEX_SHADER);",
            f"glShaderSource({shader}, 1, &{name}_source, NULL);",
            f"glCompileShader({shader});",
            *linking * (kind != "shader"),
        ]
        return name
