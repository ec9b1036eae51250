"""Resident memory of all the processes of a ten-minute campaign, late against early."""

import contextlib
import statistics
import subprocess
import sys
import tempfile
import time

import psutil
from measuring import show

MINUTES = 10


def main() -> int:
    samples = []
    with tempfile.TemporaryDirectory() as out:
        command = [
            sys.executable,
            "-m",
            "conformance",
            "fuzz",
            "--time",
            f"{MINUTES}m",
            "--gl-out",
            out,
        ]
        with subprocess.Popen(
            [*command, "--gl-expect", "llvmpipe"], stdout=subprocess.DEVNULL
        ) as campaign:
            root = psutil.Process(campaign.pid)
            while campaign.poll() is None:
                with contextlib.suppress(psutil.Error):
                    samples.append(
                        sum(p.memory_info().rss for p in [root, *root.children(recursive=True)])
                    )
                time.sleep(1)
    if campaign.returncode > 1:
        sys.exit("the campaign could not run")
    # The first fifth is left out: the driver's shader cache fills in it.
    size = len(samples) // 5
    fifths = [statistics.median(samples[i * size : (i + 1) * size]) for i in range(5)]
    print("median MB in each fifth:", ", ".join(f"{each / 1e6:.0f}" for each in fifths))
    return show([("last fifth / second fifth", fifths[4] / fifths[1], "at most", 1.1)])


if __name__ == "__main__":
    sys.exit(main())
