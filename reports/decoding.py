"""Plain data as dataclasses. msgspec checks it, and its errors are put in a user's words."""

import json
import re
from types import UnionType
from typing import Any, TypeVar, get_args, get_type_hints

import msgspec

from reference.errors import InputError

Record = TypeVar("Record")

_TYPE_NAMES = {
    "str": "text",
    "int": "a whole number",
    "float": "a number",
    "bool": "true or false",
    "array": "a list",
    "object": "an object",
}


def whole_if_it_can(text: str) -> float:
    """JSON has one kind of number, and some tools write 1 as 1.0."""
    number = float(text)
    is_whole = number.is_integer() and abs(number) < 2**53 and repr(number) != "-0.0"
    return int(number) if is_whole else number


def shown(value: object) -> str:
    if isinstance(value, list | dict):
        return _TYPE_NAMES["array" if isinstance(value, list) else "object"]
    text = json.dumps(value, default=repr)
    return text if len(text) <= 60 else text[:57] + "..."


def decode(data: object, wanted: type[Record]) -> Record:
    try:
        return msgspec.convert(data, wanted)
    except msgspec.ValidationError as error:
        problem, _, path = str(error).partition(" - at `$")
    except UnicodeError:
        raise InputError("a key is not valid text") from None
    place, value = _follow(path, data, wanted)
    if missing := re.fullmatch(r"Object missing required field `(\w+)`", problem):
        raise InputError(f"{place}.{missing[1]}: the key is missing".lstrip("."))
    if mismatch := re.match(r"Expected `(\w+).*, got", problem):
        raise InputError(f"{place[1:]}: expected {_TYPE_NAMES[mismatch[1]]}, not {shown(value)}")
    raise InputError(f"{place[1:]}: {shown(value)} is out of range")


def _follow(path: str, value: Any, kind: Any) -> tuple[str, object]:
    """The place and the value at one of msgspec's paths, which leave out the keys of a dict."""
    place = ""
    for name, index in re.findall(r"\.(\w+)|\[(\d+|\.\.\.)\]", path):
        kind = get_args(kind)[0] if isinstance(kind, UnionType) else kind
        kind = get_type_hints(kind, include_extras=True)[name] if name else get_args(kind)[-1]
        if index == "...":
            key = next(key for key, each in value.items() if not _fits(each, kind))
        else:
            key = name or int(index)
        place, value = place + (f".{name}" if name else f"[{shown(key)}]"), value[key]
    return place, value


def _fits(value: object, kind: Any) -> bool:
    try:
        msgspec.convert(value, kind)
    except msgspec.ValidationError:
        return False
    return True
