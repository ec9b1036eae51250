"""Modelling, parsing and judging one very large pass, against the driver's own time for it."""

import statistics
import sys
import time
import tracemalloc
from collections.abc import Iterator

import numpy as np
from measuring import show

from conformance.drivers import Driver, DriverOptions, open_driver
from conformance.referee import Referee
from reference import gl
from reference.stream import Data, Stream, call

ROUNDS = 11  # each times both sizes, since a shared machine's speed drifts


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


class Measured:
    def __init__(self, driver: Driver, vertices: int, clipped_share: float) -> None:
        self.driver, self.referee, self.vertices = driver, Referee(driver), vertices
        self.stream = triangles(vertices, clipped_share)
        self.observation = driver.run(self.stream, fresh=False)  # the first run compiles
        self.drivers_seconds: list[float] = []
        self.our_seconds: list[float] = []

    def time_once(self) -> None:
        self.drivers_seconds.append(self.driver.run(self.stream, fresh=False).seconds)
        started = time.perf_counter()
        judgement = self.referee.assess(self.stream, self.observation).judgement
        self.our_seconds.append(time.perf_counter() - started)
        if judgement.discrepancies or judgement.primitives != self.vertices // 3:
            sys.exit(f"the pass was not judged right: {judgement.discrepancies[:1]}")

    def peak_bytes(self) -> int:
        """With the stream and the answer."""
        tracemalloc.start()
        self.referee.assess(self.stream, self.observation)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        answer = (
            e.nbytes for arrays in self.observation.contents.values() for e in arrays.values()
        )
        given = (len(arg.raw) for each in self.stream for arg in each.args if isinstance(arg, Data))
        return peak + sum(answer) + sum(given)


def measure(driver: Driver, clipped_share: float) -> Iterator[tuple[float, float, int]]:
    """For each size: the driver's seconds, ours, and our peak bytes."""
    sizes = [Measured(driver, vertices, clipped_share) for vertices in (100_000, 1_000_000)]
    for each in sizes * ROUNDS:
        each.time_once()
    for each in sizes:
        drivers, ours = map(statistics.median, (each.drivers_seconds, each.our_seconds))
        peak = each.peak_bytes()
        print(
            f"{each.vertices:>9,} vertices, {clipped_share:4.0%} clipped: "
            f"driver {drivers * 1000:.1f} ms, ours {ours:.2f} s, {peak / 1e6:.0f} MB",
            flush=True,
        )
        yield drivers, ours, peak


def main() -> int:
    rows = []
    with open_driver(DriverOptions(expect="llvmpipe")) as driver:
        for name, share, most in (("unclipped", 0.0, 25.0), ("a quarter clipped", 0.25, 200.0)):
            small, large = measure(driver, share)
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
