import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reference import gl, grammar
from reference.grammar import Block, Layout

seeded = settings(derandomize=True, deadline=None, max_examples=150, database=None)
layouts = st.builds(Layout.of, st.sampled_from(list(grammar.TYPES)), st.sampled_from([1, 4]))
TOKENS = [*grammar.VERTEX_COUNTS, gl.POLYGON_TOKEN]


@st.composite
def buffers(draw):
    """Runs of like records, whose values often look like tokens."""
    layout, blocks = draw(layouts), []
    rng = np.random.default_rng(draw(st.integers(0, 99)))
    for token in draw(st.lists(st.sampled_from(TOKENS), max_size=6)):
        count = grammar.VERTEX_COUNTS.get(token, draw(st.integers(3, 6)))
        shape = (count, layout.size) if count else (1, 1)
        for _ in range(draw(st.sampled_from([1, 2, 17, 90]))):
            blocks.append(Block(token, rng.choice([*TOKENS, 3, 0.5], shape).astype(np.float32)))
    return layout, blocks


def plain(blocks):
    return [(token, vertices.tolist()) for token, vertices in blocks]


@seeded
@given(buffers())
def test_what_was_serialized_parses_back(buffer):
    layout, blocks = buffer
    parsed = grammar.parse(grammar.serialize(blocks), layout)
    assert plain(parsed.blocks()) == plain(blocks)
    assert not parsed.is_cut and not parsed.malformed


@seeded
@given(buffers(), st.floats(0, 1))
def test_a_cut_buffer_gives_its_whole_records(buffer, share):
    layout, blocks = buffer
    values = grammar.serialize(blocks)
    size = int(share * len(values))
    ends = np.cumsum([0] + [len(grammar.serialize([block])) for block in blocks])
    parsed = grammar.parse(values[:size], layout)
    assert plain(parsed.blocks()) == plain(blocks[: (ends[1:] <= size).sum()])
    assert parsed.is_cut == (size not in ends)
    assert not parsed.malformed


@seeded
@given(layouts, st.lists(st.floats(width=32) | st.sampled_from([*TOKENS, 3]), max_size=60))
def test_any_values_are_parsed_as_far_as_they_go(layout, numbers):
    values = np.array(numbers, np.float32)
    parsed = grammar.parse(values, layout)
    assert grammar.serialize(parsed.blocks()).tobytes() == values[: parsed.end].tobytes()


@pytest.mark.parametrize(
    ("values", "offset", "reason"),
    [
        ([gl.POINT_TOKEN, 1, 2, 7], 3, "7 is not a feedback token"),
        ([gl.POINT_TOKEN + 0.5], 0, "1793.5 is not a feedback token"),
        ([gl.POLYGON_TOKEN, 2, 0, 0, 1, 1], 1, "a polygon cannot have 2 vertices"),
        ([gl.POLYGON_TOKEN, 3.5], 1, "a polygon cannot have 3.5 vertices"),
        ([gl.POLYGON_TOKEN, np.nan], 1, "a polygon cannot have nan vertices"),
    ],
)
def test_a_malformed_buffer_says_where_and_why(values, offset, reason):
    parsed = grammar.parse(np.array(values, np.float32), Layout.of(gl.TYPE_2D, 4))
    assert parsed.malformed == (offset, reason)
