"""How the time and peak memory of judging a trace grow when it has ten times the calls.

    python benchmarks/trace_scaling.py [--frames N] [--gl-driver ...]

Memory is the peak of what Python and numpy allocate, so the interpreter's own size does not flatter
the ratio. It is measured in a second run, because tracing allocations slows everything down.
"""

import argparse
import math
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

from tabulate import tabulate

from conformance.drivers import open_driver
from conformance.findings.triage import Triage
from conformance.harness import options
from conformance.traces.conversion import convert_file
from conformance.traces.file_kind import FileKind
from conformance.traces.judging import judge_passes
from reports.results import EXPECTED_FAIL, PASS

GROWTH = 10
TARGET = 12
STRIPS, STRIP_VERTICES = 10, 40
EXPORT_EVERY = 4  # frames; the others go to the screen


def frame(number: int) -> Iterator[str]:
    """A turning surface, of which a part is outside the window."""
    yield "glClear(mask = GL_COLOR_BUFFER_BIT)"
    yield "glPushMatrix()"
    yield f"glRotatef(angle = {7 * number + 1}, x = 0, y = 0, z = 1)"
    for strip in range(STRIPS):
        yield "glBegin(mode = GL_TRIANGLE_STRIP)"
        for i in range(STRIP_VERTICES):
            x, y = 1.6 * i / STRIP_VERTICES - 0.8, 1.6 * (strip + i % 2) / STRIPS - 0.8
            yield f"glColor4ubv(v = {{{i}, {strip}, {number % 256}, 255}})"
            yield f"glVertex3d(x = {x}, y = {y}, z = {math.sin(x * y) / 2})"
        yield "glEnd()"
    yield "glPopMatrix()"


def program(frames: int) -> Iterator[str]:
    for number in range(frames):
        if number % EXPORT_EVERY:
            yield from frame(number)
            continue
        yield "glFeedbackBuffer(size = 65536, type = GL_3D_COLOR, buffer = {0})"
        yield "glRenderMode(mode = GL_FEEDBACK) = GL_ZERO"
        yield from frame(number)
        yield "glRenderMode(mode = GL_RENDER)"


def judge(path: Path, triage: Triage) -> int:
    """Read, replay and judge a dump; return how many calls it has."""
    conversion = convert_file(path, FileKind.DUMP, triage.driver.capabilities)
    replayed_passes = judge_passes(conversion, triage, triage.new_results("replay"))
    if {replayed_pass.status for replayed_pass in replayed_passes} - {PASS, EXPECTED_FAIL}:
        sys.exit("A pass failed or was not judged, so its time would mean nothing.")
    return conversion.calls


def measure(frames: int, triage: Triage) -> tuple[int, float, int]:
    """Calls, seconds and peak bytes."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "dump.txt")
        with path.open("w", encoding="ascii") as dump:
            dump.writelines(f"{n} {call}\n" for n, call in enumerate(program(frames)))
        started = time.perf_counter()
        calls = judge(path, triage)
        seconds = time.perf_counter() - started
        tracemalloc.start()
        judge(path, triage)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    return calls, seconds, peak


def main() -> int:
    parser = argparse.ArgumentParser(description="Time and memory of a trace ten times as long.")
    parser.add_argument("--frames", type=int, default=24, help="of the shorter trace")
    options.add_options(parser.add_argument, *options.DRIVER)
    arguments = parser.parse_args()
    if arguments.frames < 1:
        parser.error("--frames must be at least 1")
    with open_driver(options.driver_options(arguments)) as driver:
        triage = Triage(driver)
        measure(1, triage)  # imports, caches and shaders are paid for before the clock runs
        short, long = (measure(n * arguments.frames, triage) for n in (1, GROWTH))
        print(f"{driver.identity.renderer}, {driver.identity.version}\n")
    ratios = [more / less for less, more in zip(short, long, strict=True)]
    rows = [
        [name, f"{calls:,}", f"{seconds:.2f}", f"{peak / 2**20:.1f}"]
        for name, (calls, seconds, peak) in (("short", short), ("long", long))
    ]
    rows.append(["ratio", *(f"{ratio:.1f}" for ratio in ratios)])
    print(tabulate(rows, ["trace", "calls", "seconds", "peak MiB"], disable_numparse=True))
    met = max(ratios[1:]) <= TARGET
    print(f"\nThe target, ratios of at most {TARGET}, is {'met' if met else 'MISSED'}.")
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
