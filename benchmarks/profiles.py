"""The time of the quick and default profiles on llvmpipe; with ``--seeds N``, other seeds too."""

import argparse
import sys
import tempfile
from pathlib import Path

from measuring import GLFEEDBACK, seconds_of, show

from reports.results import NEW
from reports.storage import load_results


def run(profile: str, seed: int) -> tuple[float, int]:
    """Seconds from start to exit, and the number of new findings."""
    with tempfile.TemporaryDirectory() as out:
        options = [
            "--gl-expect=llvmpipe",
            f"--gl-profile={profile}",
            f"--gl-seed={seed}",
            f"--gl-out={out}",
        ]
        seconds = seconds_of(*GLFEEDBACK, "run", *options, most=1)
        results = load_results(Path(out))
    new = [finding.id for finding in results.with_status(NEW)]
    print(
        f"{profile}, seed {seed}: {seconds:.1f} s, {results.streams} streams, {results.verdict}",
        *new,
        flush=True,
    )
    return seconds, len(new)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=0, help="how many other seeds to run")
    seeds = parser.parse_args().seeds
    rows = [
        (f"{profile} profile, seconds", run(profile, 0)[0], "at most", target)
        for profile, target in (("quick", 15.0), ("default", 60.0))
    ]
    if seeds:
        new = sum(run("default", seed)[1] for seed in range(1, seeds + 1))
        rows.append((f"new findings with {seeds} other seeds", new, "at most", 0))
    return show(rows)


if __name__ == "__main__":
    sys.exit(main())
