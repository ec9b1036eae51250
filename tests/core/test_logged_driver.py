"""What a driver's process is said to have run."""

import pytest

from conformance.drivers.logged import BRIEF_CALLS, LoggedDriver
from conformance.drivers.software import ReferenceDriver
from reference.calls_format import parse_calls


def test_an_answer_is_remembered_only_of_a_new_context_and_only_on_request():
    logged, stream = LoggedDriver(ReferenceDriver()), parse_calls("glGetError()")
    logged.run(stream, fresh=True)
    for _ in range(2):
        with logged.remembering():
            logged.run(stream, fresh=True)
            logged.run(stream, fresh=False)
    logged.run(stream, fresh=True)
    with logged.remembering(), logged.remembering(does=False):
        logged.run(stream, fresh=True)
    assert [each.fresh for each in logged.log] == [True, True, False, False, True, True]


class Busy(ReferenceDriver):
    def run(self, stream, *, fresh=True, meanwhile=None):
        meanwhile()
        return super().run(stream)

    def is_busy(self):
        return True


@pytest.mark.parametrize(
    ("saves", "fresh", "calls", "steps"),
    [
        (False, False, 1, 1),
        (True, False, 1, 0),
        (True, True, 1, 1),
        (True, False, BRIEF_CALLS + 1, 1),
    ],
)
def test_spare_work_that_is_saved_goes_to_long_waits(saves, fresh, calls, steps):
    logged, taken = LoggedDriver(Busy()), []
    logged.spare_work, logged.saves_spare_work = lambda: taken.append("a step"), saves
    logged.run(parse_calls("glFlush()") * calls, fresh)
    assert len(taken) == steps
