"""Checks of feedback records and hits, as one loop through the array that is written for each."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from reference.api import enums
from reference.calls_format import format_number
from reports.c import checks as c
from reports.c.calls import c_string

_LINE = "token == GL_LINE_TOKEN || token == GL_LINE_RESET_TOKEN"
_MARKER = "token == GL_PASS_THROUGH_TOKEN"


class Array(NamedTuple):
    name: str
    size: int
    result: str  # the variable with what glRenderMode returned


class Loop(NamedTuple):
    before: Sequence[str] = ()
    each_record: Sequence[str] = ()
    each_vertex: Sequence[str] = ()
    after: Sequence[str] = ()


def number(value: float) -> str:
    return format_number(float(value), "float64")


def report(right: str, text: str, *values: str) -> str:
    """``text`` is a format of printf, for the values."""
    line = c_string(f"%s: {text}\n")
    rest = ", ".join([f"JUDGE({right})", *values])
    return (
        f"printf({line}, {rest});" if len(line + rest) < 92 else f"printf({line},\n       {rest});"
    )


def between(what: str, value: str, low: str, high: str) -> str:
    wanted = low if low == high else f"{low} or more" if high == "INFINITY" else f"{low} to {high}"
    right = f"{value} == {low}" if low == high else f"{low} <= {value} && {value} <= {high}"
    return report(right, f"{what}: returned %.9g, expected {wanted}", f"(double){value}")


def one_of(what: str, value: str, names: Sequence[str]) -> str:
    right = " || ".join(f"{value} == {name}" for name in names)
    shown = ("0x%04X", f"(unsigned){value}") if names[0][:2] == "GL" else ("%g", f"(double){value}")
    return report(right, f"{what}: returned {shown[0]}, expected {' or '.join(names)}", shown[1])


def indented(lines: Iterable[str], levels: int = 1) -> list[str]:
    return ["    " * levels + part for line in lines for part in line.split("\n")]


def _near(row: Sequence[c.Near], column: int) -> str:
    places = (0, 1, *range(column, column + len(row)))
    terms = [
        f"ABOUT({place}, {number(value)}, {number(error)})"
        for place, (value, error) in zip(places, row, strict=False)
        if not math.isinf(error)
    ]
    text = " && ".join(terms)
    if len(text) < 90 or len(terms) < 4:
        return text
    return f"{' && '.join(terms[:3])}\n      && {' && '.join(terms[3:])}"


def _tally(check: c.Tally, array: Array, what: str, **counting: Sequence[str]) -> Loop:
    low, high = map(number, check.limits)
    line = between(what, "total", low, high)
    if check.may_overflow and check.limits[0]:
        line = (
            f"if ({array.result} >= 0 || total > {high}) /* an overflow loses some */\n"
            + "\n".join(indented([line]))
        )
    return Loop(["double total = 0;"], after=[line], **counting)


def _loop_of(check: c.Check, array: Array, names: Sequence[str]) -> Loop:
    width = len(names)
    is_whole = f"at + count * {width} <= end"
    match check:
        case c.TokenCount(tokens=tokens):
            named = [enums.name_of(token) for token in tokens]
            counting = f"total += {' || '.join(f'token == {name}' for name in named)};"
            return _tally(
                check, array, f"records with {' or '.join(named)}", each_record=[counting]
            )
        case c.VertexCount(place=place, column=column):
            labels = zip((*names[:2], *names[column:]), place, strict=False)
            what = "vertices with " + ", ".join(f"{name} = {p.value:g}" for name, p in labels)
            counted = f"at + (count - i) * {width} <= end && token != GL_PASS_THROUGH_TOKEN"
            counting = f"total += {counted}\n      && {_near(place, column) or 1};"
            return _tally(check, array, what, each_vertex=[counting])
        case c.Area(turn=turn):
            which = {0: "all", 1: "anticlockwise", -1: "clockwise"}[turn]
            counting = f"""double twice = 0;
for (int i = 0; token == GL_POLYGON_TOKEN && {is_whole} && i < count; i++) {{
    const GLfloat *a = at + i * {width}, *b = at + (i + 1) % count * {width};
    twice += (double)a[0] * b[1] - (double)a[1] * b[0];
}}
total += twice * {turn} >= 0 ? fabs(twice) / 2 : 0;"""
            return _tally(check, array, f"area of {which} polygons", each_record=[counting])
        case c.TokenAt(_, record, tokens):
            line = one_of(f"token of record {record}", "token", list(map(enums.name_of, tokens)))
            return Loop(each_record=[f"if (record == {record})", *indented([line])])
        case c.MarkerIs(_, place, value):
            bits = f"!memcmp(at, &(GLfloat){{{format_number(value)}}}, sizeof *at)"
            line = report(
                bits, f"marker: returned %.9g, expected {format_number(value)} bit for bit", "*at"
            )
            is_it = f"if ({_MARKER} && at < end && markers++ == {place})"
            return Loop(["int markers = 0;"], [is_it, *indented([line])])
        case c.VerticesAmong(_, rows, column, record, corner):
            places = (0, 1, *range(column, column + len(rows[0]) - 2))
            others = [
                _MARKER,
                *[f"record != {record}"] * (record >= 0),
                *[f"i != {corner}"] * (corner >= 0),
            ]
            what = " ".join(names[place] for place in places)
            expected = (
                " ".join(f"{each.value:g}" for each in rows[0])
                if len(rows) == 1
                else "one of those listed"
            )
            text = f"{what}: returned {' '.join(['%g'] * len(places))}, expected {expected}"
            lines = [f"int right = {' || '.join(others)};"]
            lines += [f"right |= {_near(row, column) or 1};" for row in rows]
            return Loop(
                each_vertex=[
                    *lines,
                    "if (!right)",
                    *indented([report("0", text, *(f"at[{e}]" for e in places))]),
                ]
            )
    raise TypeError(f"no C for {check!r}")


def _grammar(array: Array, width: int) -> Loop:
    """For an array that does not parse."""
    tokens = "GL_PASS_THROUGH_TOKEN <= token && token <= GL_LINE_RESET_TOKEN"
    first = f"at[token == GL_POLYGON_TOKEN ? -2 : -1] == token && {tokens}"
    counted = "(token != GL_POLYGON_TOKEN || at > end || (count >= 3 && at[-1] == count))"
    whole = f"({array.result} < 0 || at + count * ({_MARKER} ? 1LL : {width}LL) <= end)"
    return Loop(
        [
            f"int parses = -1 <= {array.result} && {array.result} <= {array.size};",
            "for (const GLfloat *each = at; each < end; each++)",
            "    parses &= memcmp(each, &(GLuint){UNWRITTEN}, sizeof *each) != 0;",
        ],
        [f"parses &= {first}\n       && {counted}\n       && {whole};"],
        after=[
            report(
                "parses",
                "returned the result %d, expected so many values, in whole records",
                array.result,
            )
        ],
    )


def feedback_loop(array: Array, names: Sequence[str], check: c.Check | None) -> list[str]:
    """Without a check, that the array parses."""
    name, size, result = array
    loop = _loop_of(check, array, names) if check else _grammar(array, len(names))
    is_full = f"{result} < 0 || {result} > {size}"
    step = f"{_MARKER} ? 1 : {len(names)}"
    vertices = f"for (int i = 0; i < count && at < end; i++, at += {step})"
    counting = (
        "for (int record = 0; at < end; record++)"
        if "record " in " ".join([*loop.each_record, *loop.each_vertex])
        else "while (at < end)"
    )
    return [
        f"const GLfloat *at = {name}, *end = at + ({is_full} ? {size} : {result});",
        *loop.before,
        f"{counting} {{ /* a vertex is {' '.join(names)} */",
        f"    int token = *at++, count = token == GL_POLYGON_TOKEN ? (int)*at++ : 1 + ({_LINE});",
        *indented(loop.each_record),
        *(
            [f"    {vertices} {{", *indented(loop.each_vertex, 2), "    }"]
            if loop.each_vertex
            else [f"    {vertices} {{}}"]
        ),
        "}",
        *loop.after,
    ]


def hits_loop(array: Array, check: c.HitsAmong) -> list[str]:
    name, size, result = array

    def fits(row: c.HitRow) -> str:
        ranges = [(len(row.names),) * 2, row.least, row.greatest, *((n, n) for n in row.names)]
        return " && ".join(f"WITHIN({i}, {low}., {high}.)" for i, (low, high) in enumerate(ranges))

    text = "hit %d: returned %u names and the depths %u to %u, expected one of those listed"
    line = report("right", text, "hit", "at[0]", "at[1]", "at[2]")
    return [
        f"const GLuint *at = {name}, *end = at + {size};",
        f"for (int hit = 0; {result} < 0 ? at < end : hit < {result}; hit++, at += 3 + at[0]) {{",
        "    int right = 0, is_whole = at + 3 <= end && at[0] <= (GLuint)(end - at - 3);",
        *indented(f"right |= {fits(row)};" for row in check.rows),
        f"    right &= is_whole || {result} < 0;",
        *indented(
            [line] if check.record < 0 else [f"if (hit == {check.record})", *indented([line])]
        ),
        "    if (!is_whole) break;",
        "}",
    ]
