"""The second process, which runs the streams of later tests."""

import os

import pytest
from core_helpers import ROOT, glfeedback, require_mesa

from conformance.drivers import DriverOptions, open_driver
from conformance.drivers.logged import LoggedDriver
from conformance.drivers.process import twin_of
from conformance.drivers.queued import MOST_SENT, RunQueue
from conformance.referee import Referee
from reference.calls_format import Run, parse_calls
from reports.storage import load_results

pytestmark = [pytest.mark.driver, pytest.mark.slow]


def markers(*values):
    passes = "".join(f"glPassThrough({value})\n" for value in values)
    start = "glFeedbackBuffer(999, GL_2D, buffer)\nglRenderMode(GL_FEEDBACK)\n"
    return Run(parse_calls(f"{start}{passes}glRenderMode(GL_RENDER)"), False)


def answers(library, fault, runs):
    options = DriverOptions(library=str(library), environment=(("FAULT", fault),), timeout=2)
    with open_driver(options) as driver:
        queue = RunQueue(twin_of(driver))
        tickets = [queue.put(run) for run in runs]
        while queue.waiting:
            queue.wait()
        queue.close()
    return [ticket.answer for ticket in tickets]


def test_a_crash_costs_no_other_stream_its_answer_or_its_history(faulty):
    later = [markers(*[1] * count) for count in range(2 * MOST_SENT)]
    before, crashed, *after = answers(faulty[1], "crash", [markers(1), markers(3), *later])
    assert not before[0].failure
    assert crashed[0].failure.kind == "crash" and crashed[1] == (markers(1), markers(3))
    for count, (seen, history) in enumerate(after):
        assert list(seen.returned.values())[-1] == 2 * count
        assert history == tuple(later[: count + 1])


def test_after_a_hang_the_rest_is_left_to_the_first_process(faulty, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before, hung, after = answers(faulty[1], "hang", [markers(1), markers(3), markers(1)])
    assert (before[0].failure, hung[0].failure.kind, after) == (None, "timeout", None)


def test_a_skipped_test_is_not_run_ahead(faulty, tmp_path):
    (tmp_path / "skips.txt").write_text("bit_for_bit\n")
    options = ["-k", "bit_for_bit or test_query", "--gl-skips", "skips.txt", "--gl-timeout", 3]
    assert glfeedback("run", *options, *faulty, cwd=tmp_path, FAULT="hang").returncode == 0
    assert not (tmp_path / "hanging").exists()


WRONG_GUESS = """
from conformance.harness.early import Early
rightly = Early.foresee
Early.foresee = lambda self, likely, exact: rightly(self, likely ^ {"fixed-function-crash"}, exact)
"""


def test_streams_that_were_drawn_on_a_wrong_guess_are_not_used(tmp_path):
    require_mesa()
    (tmp_path / "wrong_guess.py").write_text(WRONG_GUESS)
    chosen = ("run", "-k", "test_materials", "--gl-profile", "quick", "--gl-out")
    glfeedback(*chosen, "right", cwd=tmp_path)
    path = os.pathsep.join([str(ROOT), str(tmp_path)])
    glfeedback(*chosen, "wrong", "-p", "wrong_guess", cwd=tmp_path, PYTHONPATH=path)
    right, wrong = (load_results(tmp_path / name) for name in ("right", "wrong"))
    assert right.decided["lighting.material"] and wrong.decided == right.decided


def test_the_same_bugs_show_with_a_second_process_as_without(monkeypatch):
    require_mesa()
    with open_driver(DriverOptions(driver="egl")) as driver:
        both = Referee(driver).probes
        monkeypatch.setattr(RunQueue, "beside", lambda _: None)
        alone = Referee(driver).probes
    assert both.shown and both.shown.keys() == alone.shown.keys()
    assert both.answers.keys() == alone.answers.keys()


def test_a_stream_that_is_run_aside_has_a_new_process_and_leaves_the_old_one():
    require_mesa()
    with open_driver(DriverOptions()) as driver:
        logged = LoggedDriver(driver)
        logged.run(*markers(1))
        first = driver.worker
        with logged.aside():
            _, history = logged.run(*markers(2))
            second = logged.driver
            assert history == (markers(2),) and second.worker not in (None, first)
        _, history = logged.run(*markers(3))
        assert history == (markers(1), markers(3))
        assert driver.worker is first and second.worker is None
