"""What the benchmarks share."""

import subprocess
import sys
import time

from tabulate import tabulate

GLFEEDBACK = (sys.executable, "-m", "conformance")


def seconds_of(*command: object, most: int = 0) -> float:
    """From start to exit. Stop if its status is over ``most``."""
    started = time.perf_counter()
    done = subprocess.run(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    if not 0 <= done.returncode <= most:
        sys.exit(f"{command} failed: {done.stderr.decode(errors='replace')[-2000:]}")
    return time.perf_counter() - started


def show(rows: list[tuple[str, float, str, float]]) -> int:
    """Print each figure beside its target, given as "at most" or "at least". Return the status."""
    met = [
        (value <= target) == (bound == "at most") or value == target
        for _, value, bound, target in rows
    ]
    table = [
        (name, f"{value:.3g}", f"{bound} {target:g}", "met" if ok else "MISSED")
        for (name, value, bound, target), ok in zip(rows, met, strict=True)
    ]
    print(tabulate(table, ["figure", "measured", "target", ""], disable_numparse=True))
    return 0 if all(met) else 1
