"""Showing how far long work has come, on the standard error of a command."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO, TypeVar

Item = TypeVar("Item")

SECONDS_BEFORE = 2.0
MANY = 5_000  # quick steps, such as calls: fewer are over before anything would be shown
_output: TextIO | None = None


@contextmanager
def showing() -> Iterator[None]:
    """The stream is a copy, which pytest does not capture."""
    global _output
    with suppress(OSError, ValueError):
        _output = os.fdopen(os.dup(sys.stderr.fileno()), "w")
    try:
        yield
    finally:
        if _output:
            _output.close()
        _output = None


class _Unseen:
    def update(self, count: int = 1) -> None:
        pass


@contextmanager
def counter(doing: str, unit: str, total: int | None = None) -> Iterator[Any]:
    """Call its ``update(count)`` as the work goes on."""
    if not _output or (total is not None and total < MANY and unit != "streams"):
        yield _Unseen()
        return
    from tqdm import tqdm

    tqdm.monitor_interval = 0
    with tqdm(
        desc=doing,
        unit=f" {unit}",
        unit_scale=unit != "streams",
        total=total,
        file=_output,
        delay=SECONDS_BEFORE,
        mininterval=0.2 if _output.isatty() else 5,
        miniters=1,
        leave=False,
    ) as bar:
        yield bar


def counted(
    items: Iterable[Item], doing: str, unit: str, total: int | None = None
) -> Iterator[Item]:
    step = 1 if unit == "streams" else 1000
    with counter(doing, unit, total) as bar:
        for number, item in enumerate(items, 1):
            yield item
            if not number % step:
                bar.update(step)
