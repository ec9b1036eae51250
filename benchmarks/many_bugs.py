"""Runs on drivers with dozens of new bugs, against a green run on the same llvmpipe."""

import sys
import tempfile
from pathlib import Path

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


def main() -> int:
    green, _ = run("egl")
    rows: list[tuple[str, float, str, float]] = []
    for driver, words in DRIVERS.items():
        seconds, new = run(f"{buggy_drivers.__file__}:{driver.__name__}")
        leading = " ".join(e for each in new if not each.deviation for e in each.essentials)
        for fault in driver.faults:
            if fault.essential not in leading:
                print(f"  {fault.essential} leads no finding")
        rows.append((f"{words} / green", seconds / green, "at most", 3))
    return show(rows)


if __name__ == "__main__":
    sys.exit(main())
