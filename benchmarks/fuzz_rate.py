"""Primitives judged each second: ``fuzz`` against a plain Hypothesis loop."""

import sys
import time

from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st
from measuring import show

from conformance.drivers import Driver, DriverOptions, open_driver
from conformance.harness import campaign
from conformance.harness.options import MODES
from conformance.referee import Referee
from reference import gl
from reference.pipeline import assembly
from reference.stream import call

PLAIN_STREAMS = 300
FUZZ_SECONDS = 60


def plain_rate(driver: Driver) -> float:
    """Hypothesis draws each float of about 14 vertices, and each stream gets a new context."""
    referee, judged = Referee(driver), []
    vertices = st.lists(
        st.tuples(*[st.floats(-1.25, 1.25, width=32)] * 11), min_size=8, max_size=20
    )

    @seed(0)
    @settings(
        max_examples=PLAIN_STREAMS,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(st.sampled_from(list(assembly.MODES)), vertices)
    def loop(mode: int, drawn: list[tuple[float, ...]]) -> None:
        calls = [call("glFeedbackBuffer", 4096, gl.TYPE_4D_COLOR_TEXTURE)]
        calls += [call("glRenderMode", gl.FEEDBACK), call("glBegin", mode)]
        for v in drawn:
            calls += [
                call("glColor4f", *v[3:7]),
                call("glTexCoord4f", *v[7:]),
                call("glVertex3f", *v[:3]),
            ]
        calls += [call("glEnd"), call("glRenderMode", gl.RENDER)]
        judged.append(referee.judge(tuple(calls), fresh=True).judgement.primitives)

    started = time.perf_counter()
    loop()
    return sum(judged) / (time.perf_counter() - started)


def fuzz_rate(driver: Driver) -> float:
    """One job, without the time of its first report, in which it tries the known bugs."""
    deadline = time.perf_counter() + FUZZ_SECONDS
    parts = campaign.hunt(driver, "0", list(MODES), lambda: time.perf_counter() < deadline)
    next(parts)
    started = time.perf_counter()
    return sum(part.primitives for part in parts) / (time.perf_counter() - started)


def main() -> int:
    with open_driver(DriverOptions(expect="llvmpipe")) as driver:
        plain, fuzz = plain_rate(driver), fuzz_rate(driver)
    print(f"primitives each second: plain loop {plain:,.0f}, fuzz {fuzz:,.0f}")
    return show([("fuzz / plain loop", fuzz / plain, "at least", 60)])


if __name__ == "__main__":
    sys.exit(main())
