"""Replaying a trace of 700,000 immediate-mode calls, against ``apitrace dump`` of it."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import GLFEEDBACK, seconds_of, show

TRIANGLES = 87_500  # of eight calls each


def main() -> int:
    os.environ["LIBGL_ALWAYS_SOFTWARE"] = "1"
    with tempfile.TemporaryDirectory() as folder:
        program, trace = Path(folder, "surface"), Path(folder, "surface.trace")
        source = Path(__file__).with_name("surface.c")
        subprocess.run(["cc", "-O1", source, "-o", program, "-lEGL", "-lGL", "-lm"], check=True)
        seconds_of("apitrace", "trace", "--api=egl", "-o", trace, program, TRIANGLES)
        replay = (*GLFEEDBACK, "replay", trace, "--gl-out", Path(folder, "report"))
        times = [(seconds_of("apitrace", "dump", trace), seconds_of(*replay)) for _ in range(3)]
    for dump, ours in times:
        print(f"apitrace dump {dump:.2f} s, glfeedback replay {ours:.2f} s")
    dump, ours = map(min, zip(*times, strict=True))
    return show([("replay / apitrace dump, the best of each", ours / dump, "at most", 12)])


if __name__ == "__main__":
    sys.exit(main())
