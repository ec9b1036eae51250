"""On random streams: no check fails on a correct driver, and C agrees with Python."""

import random

import numpy as np
import pytest
from c_harness import OtherCorrectDriver, assert_passes_on_correct_drivers, run_on_stub

from conformance.findings.checks import find_checks
from conformance.findings.reproducer import c_program
from conformance.judge import Discrepancy
from conformance.referee import Referee
from conformance.strategies import StreamBuilder
from conformance.strategies.mixed import Mixture
from reference.capabilities import Capabilities
from reports.c.checks import NotTheRecordedErrors, NotTheRecordedOutput

CAPABILITIES = [Capabilities(), Capabilities(version=(4, 6)), Capabilities(color_index=True)]


def random_stream(seed):
    capabilities = CAPABILITIES[seed % 3]
    builder = StreamBuilder(random.Random(seed), capabilities)
    builder.selecting = seed % 4 == 3
    Mixture(builder, newer=seed % 2 == 0).build(5)
    return builder.stream, capabilities


@pytest.mark.parametrize("seed", range(12))
def test_no_check_fails_on_a_correct_driver(seed):
    stream, capabilities = random_stream(seed)
    driver = OtherCorrectDriver(capabilities)
    verdict = Referee(driver).judge(stream)
    assert not verdict.judgement.discrepancies
    claims = [Discrepancy("error", ("error.none",), 0, "")] + [
        Discrepancy("overflow", ("overflow.result",), each.end, "", pass_end=each.end)
        for each in verdict.expectation.passes
        if each.end
    ]
    for claim in claims:
        (check,) = find_checks(verdict, claim, capabilities)
        assert isinstance(check, NotTheRecordedErrors | NotTheRecordedOutput)


@pytest.mark.slow
@pytest.mark.compiler
@pytest.mark.parametrize("seed", range(8))
def test_a_corrupted_value_is_told_from_correct_output(seed, tmp_path):
    stream, capabilities = random_stream(seed)
    driver, rng = OtherCorrectDriver(capabilities), random.Random(seed)
    referee = Referee(driver)
    verdict = referee.judge(stream)
    observation, finished = verdict.observation, [p for p in verdict.expectation.passes if p.end]
    for _ in range(50):
        chosen = rng.choice(finished)
        arrays = observation.contents[chosen.end]
        words = arrays[chosen.array] = arrays[chosen.array].copy()
        if len(words):
            words[rng.randrange(len(words))] = np.float32(-77.25).view(np.uint32)
        else:
            observation.returned[chosen.end] = 1
        if found := (verdict := referee.assess(stream, observation)).judgement.discrepancies:
            break
    program = c_program(verdict, found[0], driver.identity, capabilities, "A bug.")
    assert run_on_stub(program, stream, observation, tmp_path).returncode == 1
    assert_passes_on_correct_drivers(program, stream, capabilities, tmp_path)
