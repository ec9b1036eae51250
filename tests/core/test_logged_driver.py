"""What a driver's process is said to have run."""

from conformance.drivers.logged import LoggedDriver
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
