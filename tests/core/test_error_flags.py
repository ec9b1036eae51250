"""Errors may be kept in several flags, which drain in any order."""

from hypothesis import given, settings
from hypothesis import strategies as st

from conformance.judge.calls import ErrorFlags
from conformance.judge.discrepancy import Judgement
from reference import gl
from reference.permitted.expectation import ErrorQuery, Raised
from reference.stream import call

CODES = (gl.INVALID_ENUM, gl.INVALID_VALUE, gl.INVALID_OPERATION)
mistakes = st.lists(st.frozensets(st.sampled_from(CODES), min_size=1), min_size=1, max_size=4)
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=300)


def discrepancies(permitted_codes, drained):
    judgement = Judgement()
    flags = ErrorFlags((call("glRenderMode", 0),) * len(permitted_codes), judgement)
    for index, codes in enumerate(permitted_codes):
        flags.raised(Raised(index, codes, ("error.bad-mode",)))
    for code in (*drained, gl.NO_ERROR):
        flags.returned(ErrorQuery(len(permitted_codes) - 1, ()), code)
    return judgement.discrepancies


@seeded
@given(mistakes, st.data())
def test_any_choice_of_errors_in_any_order_is_accepted(permitted_codes, data):
    chosen = [data.draw(st.sampled_from(sorted(codes))) for codes in permitted_codes]
    kept = sorted(set(chosen[: data.draw(st.integers(1, len(chosen)))]))
    assert not discrepancies(permitted_codes, data.draw(st.permutations(kept)))


@seeded
@given(mistakes)
def test_a_lost_first_error_or_a_foreign_one_is_found(permitted_codes):
    first, *later = permitted_codes
    assert discrepancies(permitted_codes, sorted(set().union(*later) - first))
    assert discrepancies(permitted_codes, [min(first), gl.STACK_OVERFLOW])


def test_a_flag_that_never_clears_is_one_fault():
    (found,) = discrepancies([frozenset({gl.INVALID_ENUM})], [gl.OUT_OF_MEMORY] * 16)
    assert "must raise GL_INVALID_ENUM, but glGetError then gave GL_OUT_OF_MEMORY" in found.message


def test_a_second_error_is_not_said_to_come_where_no_call_is_in_error():
    (found,) = discrepancies([frozenset({gl.INVALID_ENUM})], [gl.INVALID_ENUM, gl.STACK_OVERFLOW])
    assert "a further error, GL_STACK_OVERFLOW" in found.message


def test_an_error_that_a_later_one_replaced_is_not_said_to_be_missing():
    (found,) = discrepancies([frozenset({code}) for code in CODES[:2]], [CODES[1]])
    assert found.clause == "error.first-kept" and "raised no error" not in found.message
