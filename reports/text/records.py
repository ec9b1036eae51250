"""Expected and returned records, paired line by line for every kind of report."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

from tabulate import tabulate

from reports.analysis.coverage import counted
from reports.results import Comparison, RecordView, Row
from reports.text.escaping import printable

Values = list[tuple[str, bool]]  # each with whether it is wrong


@dataclass(frozen=True)
class Pair:
    """Two records that stand for the same thing. One that is missing or extra stands alone."""

    expected: RecordView | None
    returned: RecordView | None

    @property
    def is_wrong(self) -> bool:
        records = [each for each in (self.expected, self.returned) if each]
        return any(each.token_wrong or any(map(any, each.wrong)) for each in records)

    @property
    def lines(self) -> list[tuple[Values, Values]]:
        return list(zip_longest(values_of(self.expected), values_of(self.returned), fillvalue=[]))


def values_of(record: RecordView | None) -> list[Values]:
    if record is None:
        return []
    lines = []
    for index, vertex in enumerate(record.vertices):
        wrong = record.wrong[index] if index < len(record.wrong) else []
        lines.append([(value, i < len(wrong) and wrong[i]) for i, value in enumerate(vertex)])
    return lines


def pairs_of(row: Row) -> Iterator[Pair]:
    expected, returned = row.expected[::-1], row.returned[::-1]
    while expected or returned:
        if len(expected) > len(returned) and (not returned or expected[-1].token_wrong):
            yield Pair(expected.pop(), None)
        elif len(returned) > len(expected) and (not expected or returned[-1].token_wrong):
            yield Pair(None, returned.pop())
        else:
            yield Pair(expected.pop(), returned.pop())


def flagged_pairs(row: Row) -> list[tuple[Pair, bool]]:
    """Each pair, and whether to point at it: at all of a wrong row, if none stands out."""
    pairs = list(pairs_of(row))
    any_stands_out = any(pair.is_wrong for pair in pairs)
    return [(pair, not row.agrees and (pair.is_wrong or not any_stands_out)) for pair in pairs]


def footnote(comparison: Comparison) -> str:
    text = f"glRenderMode returned {comparison.result}."
    if comparison.omitted:
        text += f" Not shown: {counted(comparison.omitted, 'more row')}."
    return text


def format_comparison(comparison: Comparison) -> str:
    """A plain-text table, with what is wrong in square brackets."""
    table: list[list[str]] = []
    for row in comparison.rows:
        for pair, flagged in flagged_pairs(row):
            absent = "[missing]" if flagged else "(nothing)"
            expected = printable(pair.expected.token) if pair.expected else "(nothing)"
            returned = pair.returned
            token = _marked(returned.token, returned.token_wrong) if returned else absent
            table.append(["!" if flagged else "", str(row.call + 1), expected, token])
            # tabulate strips leading spaces, so a dot indents the vertices under their token.
            table += [["", "", *map(_vertex, line)] for line in pair.lines]
    columns = printable((", " if is_selection(comparison) else " ").join(comparison.columns))
    headers = ["", "call", f"expected ({columns})", "returned, [wrong]"]
    text = tabulate(table, headers, disable_numparse=True) if table else "No records."
    return f"{text}\n{footnote(comparison)}"


def is_selection(comparison: Comparison) -> bool:
    return comparison.columns[:2] != ["x", "y"]


def _marked(text: str, wrong: bool) -> str:
    return f"[{printable(text)}]" if wrong else printable(text)


def _vertex(values: Values) -> str:
    return ". " + " ".join(_marked(*each) for each in values) if values else ""
