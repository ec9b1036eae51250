"""Runs of one driver made into one, without counting the same work twice."""

import copy
import json
from collections.abc import Iterable
from dataclasses import replace

from reports.analysis.grouping import grouped, ungrouped
from reports.results import (
    CRASH,
    EXPECTED_FAIL,
    FAIL,
    KNOWN_FLAKE,
    PASS,
    SKIP,
    TIMEOUT,
    UNEXPECTED_PASS,
    Results,
    TestResult,
)
from reports.storage import to_json

MIXED = "merged"  # the kind of results made from runs of several kinds
_BEST_FIRST = (SKIP, PASS, EXPECTED_FAIL, KNOWN_FLAKE, UNEXPECTED_PASS, FAIL, TIMEOUT, CRASH)
_OVERLAP = (
    "Some merged runs overlap in part. All of their findings are here, "
    "but the counts leave the smaller runs out and are lower bounds."
)


def merge_by_driver(runs: Iterable[Results]) -> list[Results]:
    """One for each driver, in the order in which the drivers first come."""
    groups: dict[object, list[Results]] = {}
    for run in runs:
        # Shards may land on different cards of one model, so the device's number does not count.
        # Nor do the keys that an older results file lacks.
        driver = replace(run.driver, device=None, libraries=[], system="")
        key = json.dumps(vars(driver), sort_keys=True)
        groups.setdefault(key, []).append(run)
    return [_merge(group) for group in groups.values()]


def _work(run: Results) -> set[object]:
    """What decides the streams of a run: two runs that share an item ran the same streams."""
    work: set[object] = set()
    if run.kind in ("suite", MIXED):
        names = [test.name for test in run.tests if test.status != SKIP]
        work |= {("suite", seed, name) for seed in run.seeds or [0] for name in names}
    if run.kind in ("fuzz", MIXED):
        work |= {("fuzz", seed, *sorted(run.modes)) for seed in run.seeds}
    if not work:
        untimed = replace(run, seconds=0, tests=[replace(test, seconds=0) for test in run.tests])
        work.add(json.dumps(to_json(untimed), sort_keys=True))
    return work


def _merge(runs: list[Results]) -> Results:
    # Largest first, so that a whole run is counted rather than an interrupted try at it.
    runs = sorted(
        map(ungrouped, copy.deepcopy(runs)), key=lambda run: (-run.streams, not run.complete)
    )
    kinds = {run.kind for run in runs}
    merged = Results(
        runs[0].driver,
        kinds.pop() if len(kinds) == 1 else MIXED,
        profile=", ".join(sorted({run.profile for run in runs if run.profile})),
        modes=sorted({mode for run in runs for mode in run.modes}),
        complete=True,
        strict=any(run.strict for run in runs),
    )
    done: set[object] = set()
    for run in runs:
        work = _work(run)
        is_repeat, overlaps = work <= done, not work.isdisjoint(done)
        merged.add(_uncounted(run, merged) if overlaps else run)
        if not is_repeat:
            merged.complete &= run.complete
            merged.seconds += run.seconds
            if overlaps and _OVERLAP not in merged.notes:
                merged.notes.append(_OVERLAP)
        done |= work
    merged.seeds.sort()
    merged.tests = _one_of_each(merged.tests)
    shown = {finding.deviation for finding in merged.findings}
    merged.fixed = [fixed for fixed in merged.fixed if fixed.deviation not in shown]
    return grouped(merged)


def _uncounted(run: Results, merged: Results) -> Results:
    """The run, with each count cut to what it has above the count so far."""
    seen = {finding.id: finding.occurrences for finding in merged.findings}
    return replace(
        run,
        streams=0,
        primitives=0,
        undecided=0,
        decided={c: max(0, n - merged.decided.get(c, 0)) for c, n in run.decided.items()},
        findings=[
            replace(each, occurrences=max(0, each.occurrences - seen.get(each.id, 0)))
            for each in run.findings
        ],
    )


def _one_of_each(tests: list[TestResult]) -> list[TestResult]:
    """A test that ran more than once has its worst status and all of its findings."""
    kept: dict[str, TestResult] = {}
    for test in tests:
        same = (kept.get(test.name, test), test)
        worst = max(same, key=lambda each: _BEST_FIRST.index(each.status))
        findings = list(dict.fromkeys(name for each in same for name in each.findings))
        kept[test.name] = replace(worst, findings=findings)
    return list(kept.values())
