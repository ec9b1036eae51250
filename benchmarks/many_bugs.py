"""Runs on drivers with dozens of new bugs, against a green run on the same llvmpipe."""

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import mean

import buggy_drivers
from measuring import GLFEEDBACK, seconds_of, show

from reports.results import NEW, Finding
from reports.storage import load_results

DRIVERS = {
    buggy_drivers.Renamed: "Mesa under another name",
    buggy_drivers.Forgetful: "with two dozen calls lost",
    buggy_drivers.Muddled: "with two dozen calls gone wrong",
}


def run(driver: str) -> tuple[float, list[Finding]]:
    with tempfile.TemporaryDirectory() as out:
        seconds = seconds_of(*GLFEEDBACK, "run", "--gl-driver", driver, "--gl-out", out, most=1)
        new = load_results(Path(out)).with_status(NEW)
    print(f"{driver.rpartition(':')[2]}: {seconds:.0f} s, {len(new)} new findings", flush=True)
    return seconds, new


def lacking(faults: Sequence[buggy_drivers.Fault], cases: list[Finding]) -> str:
    named = " ".join(e for each in cases if not each.deviation for e in each.essentials)
    return ", ".join(each.essential for each in faults if each.essential not in named) or "none"


def main() -> int:
    """A host's speed drifts, so each run is set against the green ones before and after it."""
    before, _ = run("egl")
    rows: list[tuple[str, float, str, float]] = []
    for driver, words in DRIVERS.items():
        seconds, new = run(f"{buggy_drivers.__file__}:{driver.__name__}")
        if driver.faults:
            cases = [case for each in new for case in each.cases]
            print(f"  without a case of their own: {lacking(driver.faults, cases)}")
            print(f"  leading no finding: {lacking(driver.faults, new)}")
        after, _ = run("egl")
        rows.append((f"{words} / green", seconds / mean((before, after)), "at most", 3))
        before = after
    return show(rows)


if __name__ == "__main__":
    sys.exit(main())
