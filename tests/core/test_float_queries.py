import pytest

from conformance.judge.calls import is_the_value
from reference import gl
from reference.stream import call


@pytest.mark.parametrize(
    ("query", "value", "returned", "is_right"),
    [
        ("glGetFloatv", 2**24 + 3, 2.0**24 + 4, True),
        ("glGetFloatv", 2**24 + 3, 2.0**24 + 2, True),
        ("glGetFloatv", 2**24 + 3, 2.0**24, False),
        ("glGetFloatv", 2**24 + 2, 2.0**24, False),
        ("glGetFloatv", 2**24 - 1, 2.0**24, False),
        ("glGetFloatv", 5, 5.5, False),
        ("glGetDoublev", 2**24 + 3, 2.0**24 + 4, False),
    ],
)
def test_only_a_size_that_no_float_holds_may_be_rounded(query, value, returned, is_right):
    assert is_the_value(call(query, gl.FEEDBACK_BUFFER_SIZE), value, returned) == is_right
