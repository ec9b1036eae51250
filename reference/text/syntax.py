"""One pasted statement as pycparser's tree: macros, GL's types and Python's spellings made C."""

import re
from typing import Any

from pycparser import c_parser

from reference.text.words import excerpt, parse_number

MAX_TEXT = 1 << 18  # characters that are left once lists of plain numbers are taken out
MAX_MACRO_DEPTH = 32
_TYPES = {
    "float": "GLfloat GLclampf",
    "double": "GLdouble GLclampd",
    "signed char": "GLbyte GLchar int8_t",
    "unsigned char": "GLubyte GLboolean uint8_t bool",
    "short": "GLshort int16_t",
    "unsigned short": "GLushort uint16_t",
    "int": "GLint GLsizei int32_t",
    "unsigned": "GLuint GLenum GLbitfield uint32_t",
    "long": "GLintptr GLsizeiptr GLint64 int64_t intptr_t ptrdiff_t",
    "unsigned long": "GLuint64 uint64_t uintptr_t size_t",
    "void": "GLvoid",
}
_C_TYPES = {name: kind for kind, names in _TYPES.items() for name in names.split()}
_WORD = re.compile(r"(?<![\w.])(?:(?:OpenGL\.)?GLU?\.)?([A-Za-z_]\w*)")
_NUMBERS = re.compile(r"\{([-+\d\s.,eEfFxXuU]{200,}+)\}")
_BRACKET = re.compile(r"[][]")
_BARE_BRACE = re.compile(r"[(){}]|[^(){}]+")
_DECLARATION = re.compile(r"\s*(static|const|signed|unsigned|char|short|int|long|float|double)\b")
_PARSER = c_parser.CParser()


def dtype_of(words: list[str]) -> str | None:
    if "void" in words:
        return None
    if "float" in words or "double" in words:
        return "float32" if "float" in words else "float64"
    bits = 8 if "char" in words else 16 if "short" in words else 64 if "long" in words else 32
    return "u" * ("unsigned" in words) + f"int{bits}"


def parse(text: str, macros: dict[str, str]) -> tuple[list[Any], dict[str, list[Any]]]:
    """Its nodes, and the long lists of numbers that names in them stand for."""
    lists: dict[str, list[Any]] = {}

    def taken_out(match: re.Match[str]) -> str:
        try:
            words = match[1].strip().removesuffix(",").split(",")
            numbers = [parse_number(word.strip()) for word in words]
        except ValueError:
            return match[0]
        lists[name := f"__list{len(lists)}"] = numbers
        return "{" + name + "\n" * match[1].count("\n") + "}"

    code = _expanded(_NUMBERS.sub(taken_out, _with_braces(text)), macros, ())
    code = re.sub(r"\(\s*void\s*\)(?=\s*$)|,(?=\s*\))", lambda m: "()" * (m[0] != ","), code)
    try:
        (function,) = _PARSER.parse(f"void f(){{{_with_casts(code)};}}").ext
    except RecursionError:
        raise ValueError("the expression is nested too deeply") from None
    except (c_parser.ParseError, ValueError, AttributeError, IndexError, AssertionError, TypeError):
        # The others are what it raises for some declarations that make no sense.
        shown = excerpt(" ".join(text[:200].split()))
        raise ValueError(f"expected a call, such as glVertex2f(1, 2), not {shown}") from None
    return function.body.block_items or [], lists


def _expanded(text: str, macros: dict[str, str], within: tuple[str, ...]) -> str:
    length = len(text)

    def word(match: re.Match[str]) -> str:
        nonlocal length
        name = match[1]
        if name not in macros or name in within:
            return _C_TYPES.get(name, name)
        if len(within) == MAX_MACRO_DEPTH:
            raise ValueError(f"macros are nested more than {MAX_MACRO_DEPTH} deep")
        body = f" {_expanded(macros[name], macros, (*within, name))} "
        length += len(body)
        _check_length(length)
        return body

    _check_length(length)
    return _WORD.sub(word, text)


def _check_length(length: int) -> None:
    if length > MAX_TEXT:
        raise ValueError(f"the statement is over {MAX_TEXT:,} characters, plain numbers aside")


def _with_braces(text: str) -> str:
    """Python's lists. A bracket after a name or another bracket is a subscript."""
    are_lists: list[bool] = []

    def bracket(match: re.Match[str]) -> str:
        if match[0] == "[":
            before = text[max(match.start() - 80, 0) : match.start()].rstrip()
            are_lists.append(before[-1:] in "(,=[")
        is_list = are_lists[-1] if match[0] == "[" else bool(are_lists) and are_lists.pop()
        return "{}"[match[0] == "]"] if is_list else match[0]

    return _BRACKET.sub(bracket, text)


def _with_casts(code: str) -> str:
    """C wants a type before braces that are not a declaration's."""
    parts, depth, last = [], 0, ""
    is_declaration = bool(_DECLARATION.match(code))
    for token in _BARE_BRACE.findall(code):
        is_bare = (
            token == "{" and not depth and last != ")" and not (is_declaration and last == "=")
        )
        parts.append("(void[]){" if is_bare else token)
        depth += (token == "{") - (token == "}")
        last = token.rstrip()[-1:] or last
    return "".join(parts)
