"""Runs of different lengths, kept end to end in one array."""

from collections.abc import Iterator

import numpy as np

from reference.bounds.numbers import Bools, Ints


def starts_of(lengths: Ints) -> Ints:
    return np.asarray(lengths.cumsum() - lengths)


def ranges(starts: Ints, lengths: Ints, step: int = 1) -> Ints:
    """``range(start, start + length * step, step)`` for each pair, joined."""
    shifts = (starts - step * starts_of(lengths)).repeat(lengths)
    return np.asarray(shifts + np.arange(0, step * len(shifts), step))


def by_length(lengths: Ints) -> Iterator[tuple[Ints, Ints]]:
    """For each length, the runs that have it, and a table of their places, a run to a row."""
    starts = starts_of(lengths)
    for length in np.unique(lengths[lengths > 0]).tolist():
        runs = np.flatnonzero(lengths == length)
        yield runs, starts[runs, None] + np.arange(length)


def leading(mask: Bools) -> int:
    """How many are true before the first that is not."""
    return len(mask) if mask.all() else int(mask.argmin())
