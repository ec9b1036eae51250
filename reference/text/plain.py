"""A line that is one call with plain arguments, as nearly every line of a large file is."""

import re
from typing import Any

from reference.api.commands import COMMANDS, Command, Parameter
from reference.stream import Call, Data, call, convert_scalar, inputs_of
from reference.text.words import C_TYPES, CONSTANTS, implied_type, parse_number

_CALL = re.compile(r"(\w+)\s*\((.*)\)[\s;]*", re.ASCII)
_ARRAY = re.compile(r"\s*(?:\(\s*(?:const\s+)?(\w+)\s*\[\s*\]\s*\)\s*)?\{([^{}]*)\}\s*(,|$)")


def call_in(code: str) -> Call:
    """Raise ValueError for any other line. Only that of a wrong number is worth showing."""
    match = _CALL.fullmatch(code)
    if not match or match[1] not in COMMANDS:
        raise ValueError("expected one call")
    command = COMMANDS[match[1]]
    words, inputs = _split_arguments(match[2], len(command.parameters)), inputs_of(command)
    if words[len(inputs) :] == [each.type for each in command.parameters[len(inputs) :]] != []:
        words.pop()
    args: list[Any] = []
    for parameter, word in zip(inputs, words, strict=True):
        args.append(_argument(command, parameter, word, args))
    return call(command.name, *args)


def _split_arguments(text: str, most: int) -> list[str | re.Match[str]]:
    words: list[str | re.Match[str]] = []
    position, more = 0, text.strip() not in ("", "void")
    while more and len(words) <= most:
        if array := _ARRAY.match(text, position):
            words.append(array)
            position, more = array.end(), bool(array[3])
        else:
            comma = text.find(",", position)
            words.append(text[position : comma if comma >= 0 else None].strip())
            position, more = comma + 1, comma >= 0
    return words


def _number(word: str) -> float:
    if word[:1].isalpha() and "|" not in word and word not in CONSTANTS:
        raise ValueError("expected a constant")  # and spare the search for one like it
    return parse_number(word)


def _argument(
    command: Command, parameter: Parameter, word: str | re.Match[str], earlier: list[Any]
) -> Any:
    if isinstance(word, str):
        is_null = word == "NULL" and parameter.type in ("data", "null")
        return None if is_null or word == parameter.type == "scratch" else _number(word)
    items = word[2].strip().removesuffix(",")
    values = [_number(item.strip()) for item in items.split(",")] if items else []
    if parameter.type != "data":
        return values
    dtype = C_TYPES.get(word[1]) if word[1] else implied_type(command, earlier)
    if dtype is None:
        raise ValueError("give the array a type, as in (GLfloat[]){1, 2}")
    return Data([convert_scalar(value, dtype) for value in values], dtype)
