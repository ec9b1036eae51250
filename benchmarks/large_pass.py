"""Modelling, parsing and judging one very large pass, against the driver's own time for it."""

import statistics
import sys
import time
import tracemalloc

import numpy as np
from measuring import show

from conformance.drivers import Driver, DriverOptions, open_driver
from conformance.referee import Referee
from reference import gl
from reference.stream import Data, Stream, call

REPEATS = 5


def triangles(vertices: int, clipped_share: float) -> Stream:
    rng = np.random.default_rng(0)
    count = vertices // 3
    shape = np.array([[-0.2, -0.1, 0], [0.2, -0.1, 0], [0, 0.2, 0]])
    points = rng.uniform(-0.6, 0.6, (count, 1, 3)) + shape + rng.uniform(-0.05, 0.05, (count, 3, 3))
    points[rng.random(count) < clipped_share, 1, 0] = 1.5
    return (
        call("glRotatef", 5, 0, 0, 1),
        call("glVertexPointer", 3, gl.FLOAT, 0, Data(points, "float32")),
        call("glColorPointer", 4, gl.FLOAT, 0, Data(rng.random((count, 3, 4)), "float32")),
        call("glEnableClientState", gl.VERTEX_ARRAY),
        call("glEnableClientState", gl.COLOR_ARRAY),
        call("glFeedbackBuffer", 11 * vertices, gl.TYPE_3D_COLOR),
        call("glRenderMode", gl.FEEDBACK),
        call("glDrawArrays", gl.TRIANGLES, 0, 3 * count),
        call("glRenderMode", gl.RENDER),
    )


def measure(driver: Driver, vertices: int, clipped_share: float) -> tuple[float, float, int]:
    """The driver's seconds, ours, and our peak bytes, with the stream and the answer."""
    stream, referee = triangles(vertices, clipped_share), Referee(driver)
    runs = [driver.run(stream, fresh=False) for _ in range(1 + REPEATS)][1:]  # the first compiles
    driver_seconds, observation = statistics.median(run.seconds for run in runs), runs[-1]
    seconds = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        verdict = referee.assess(stream, observation)
        seconds.append(time.perf_counter() - started)
        if verdict.judgement.discrepancies or verdict.judgement.primitives != vertices // 3:
            sys.exit(f"the pass was not judged right: {verdict.judgement.discrepancies[:1]}")
    tracemalloc.start()
    referee.assess(stream, observation)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    held = sum(
        words.nbytes for arrays in observation.contents.values() for words in arrays.values()
    )
    held += sum(len(arg.raw) for each in stream for arg in each.args if isinstance(arg, Data))
    ours = statistics.median(seconds)
    print(
        f"{vertices:>9,} vertices, {clipped_share:4.0%} clipped: "
        f"driver {driver_seconds * 1000:.1f} ms, ours {ours:.2f} s, {(peak + held) / 1e6:.0f} MB",
        flush=True,
    )
    return driver_seconds, ours, peak + held


def main() -> int:
    rows = []
    with open_driver(DriverOptions(expect="llvmpipe")) as driver:
        for name, share, most in (("unclipped", 0.0, 25.0), ("a quarter clipped", 0.25, 200.0)):
            small, large = (measure(driver, vertices, share) for vertices in (100_000, 1_000_000))
            rows += [
                (
                    f"a million vertices, {name}: ours / driver",
                    large[1] / large[0],
                    "at most",
                    most,
                ),
                (f"a million vertices, {name}: GB", large[2] / 1e9, "at most", 2),
            ]
            rows.append(
                (f"ten times the vertices, {name}: time", large[1] / small[1], "at most", 12)
            )
            rows.append(
                (f"ten times the vertices, {name}: memory", large[2] / small[2], "at most", 12)
            )
    return show(rows)


if __name__ == "__main__":
    sys.exit(main())
