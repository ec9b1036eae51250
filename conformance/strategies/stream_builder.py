"""A stream under construction, with the source of its random choices."""

import itertools
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from reference import gl, grammar
from reference.api.commands import KEEP_ADDRESS
from reference.bounds.numbers import Floats
from reference.capabilities import Capabilities
from reference.machine.interpreter import Interpreter
from reference.machine.rules.inert import attenuates_points
from reference.state.variables import State
from reference.stream import Call, Stream, call

Choice = TypeVar("Choice")

ROOMY = 30_000  # values: enough for an ordinary pass
TYPES = tuple(grammar.TYPES)
TURNS = 960  # a multiple of the length of every cycle
MOST_CHOICES = 2000  # Hypothesis gives up on an example with more; the rest come from the seed
# Hypothesis now and then tries a constant from the source in place of a number of 100 or more,
# which would make a seed's streams change with any edit. So a large number is drawn in digits.
_DIGITS = [st.integers(0, most) for most in range(64)]
# The builder follows these, so that it can put geometry where it wants it.
_PLACING = {
    *("MatrixMode", "LoadIdentity", "LoadMatrix", "MultMatrix", "LoadTransposeMatrix"),
    *("MultTransposeMatrix", "Translate", "Scale", "Rotate", "Ortho", "Frustum", "PushMatrix"),
    *("PopMatrix", "Viewport", "ClipControl", "PushAttrib", "PopAttrib", "ActiveTexture"),
    *(
        "Enable",
        "Disable",
        "PolygonMode",
        "LightModel",
        "ShadeModel",
        "UseProgram",
        "ProvokingVertex",
    ),
}
# Capabilities, and the deviation that makes each unusable on a driver that has it.
_CRASHES = {
    **dict.fromkeys((gl.LIGHTING, gl.FOG), "fixed-function-crash"),
    **dict.fromkeys(range(gl.TEXTURE_GEN_S, gl.TEXTURE_GEN_Q + 1), "fixed-function-crash"),
    **dict.fromkeys(range(gl.CLIP_PLANE0, gl.CLIP_DISTANCE7 + 1), "user-plane-crash"),
}


class StreamBuilder:
    def __init__(
        self,
        rng: random.Random,
        capabilities: Capabilities,
        avoided: frozenset[str] = frozenset(),
        turn: int = 0,
        draw: Callable[[st.SearchStrategy[Any]], Any] | None = None,
    ) -> None:
        self.rng, self.capabilities = rng, capabilities
        self.avoided = avoided  # deviations that would ruin the output on this driver
        self.turn = turn
        self._draw, self._choices = draw, 0
        self.calls: list[Call] = []
        self.selecting = False
        self.compiling = False
        self.attributes = {"color", "texcoord"}  # what varies from vertex to vertex
        self.homogeneous = False  # whether vertices get a w other than 1
        self.color_range = (0.0, 1.0)
        self.kind = gl.TYPE_4D_COLOR_TEXTURE  # these two are settings, for the tests that use them
        self.path: Callable[..., None]
        self.settings: list[int] = []  # the number of each one's value, in a test of combinations
        self._names = itertools.count(100)
        # What a partial context lacks is taken out of the stream afterwards.
        self._follower = Interpreter(capabilities.completed())
        self._separators = 0

    @property
    def stream(self) -> Stream:
        return tuple(self.calls)

    @property
    def state(self) -> State:
        return self._follower.state

    @property
    def is_wide(self) -> bool:
        """Whether the view has room for positions that are integers."""
        return bool(abs(self.state.projection.value[0, 0]) < 0.1)

    def do(self, name: str, *args: Any) -> None:
        if name == "Enable" and _CRASHES.get(args[0]) in self.avoided:
            return
        if name == "Begin" and args[0] > gl.POLYGON and "begin-any-mode" in self.avoided:
            return
        if name == "SelectBuffer" and args[0] < 0 and "select-negative-size" in self.avoided:
            return
        if name == "ClampColor" and not args[1] and "unclamped-positions" in self.avoided:
            return
        made = call("gl" + name, *args)
        self.add([made])
        if made.command.rule in _PLACING:
            self._follower.issue(made)

    def add(self, calls: Iterable[Call]) -> None:
        """For calls that do not place geometry."""
        is_fatal = "fixed-function-crash" in self.avoided
        self.calls += [each for each in calls if not (is_fatal and attenuates_points(each))]

    def enable(self, *capabilities: int) -> None:
        for capability in capabilities:
            self.do("Enable", capability)

    def has(self, feature: str) -> bool:
        return self.capabilities.has(feature)

    def keep_address(self) -> None:
        """The next array is where the last of its kind was."""
        self.calls.append(call(KEEP_ADDRESS))

    def new_name(self) -> int:
        return next(self._names)

    # Structure: Hypothesis makes these choices, and shrinks each towards the first or the least.

    def draw(self, strategy: st.SearchStrategy[Choice]) -> Choice:
        """Only the builders of the suite have it."""
        assert self._draw is not None
        drawn: Choice = self._draw(strategy)
        return drawn

    def _below(self, count: int) -> int:
        self._choices += 1
        if self._draw is None or self._choices > MOST_CHOICES:
            return self.rng.randrange(count)
        if count <= len(_DIGITS):
            return self.draw(_DIGITS[count - 1]) if count > 1 else 0
        base = len(_DIGITS)
        return (self._below(-(-count // base)) * base + self._below(base)) % count

    def integer(self, least: int, greatest: int) -> int:
        return least + self._below(greatest - least + 1)

    def chance(self, probability: float = 0.5) -> bool:
        return self._below(len(_DIGITS)) >= len(_DIGITS) * (1 - probability) - 0.5

    def pick(self, *options: Choice) -> Choice:
        return options[self._below(len(options))]

    def cycle(self, options: Sequence[Choice], offset: int = 0) -> Choice:
        """Successive streams of a test take each option in turn, so a few cover them all."""
        return options[(self.turn + offset) % len(options)]

    def shuffled(self, options: Sequence[Choice]) -> list[Choice]:
        rest = list(options)
        return [rest.pop(self._below(len(rest))) for _ in options]

    # Bulk: coordinates and the like come from one drawn seed, which is many times faster.

    def real(self, low: float, high: float) -> float:
        return self.rng.uniform(low, high)

    def reals(self, count: int, low: float, high: float) -> list[float]:
        return [low + (high - low) * self.rng.random() for _ in range(count)]

    def direction(self) -> Floats:
        vector = np.array([self.rng.gauss(0, 1) for _ in range(3)])
        return np.asarray(vector / np.linalg.norm(vector))

    # Passes

    @contextmanager
    def feedback(self, kind: int = gl.TYPE_4D_COLOR_TEXTURE, size: int = ROOMY) -> Iterator[None]:
        self.do("FeedbackBuffer", size, kind)
        self.do("RenderMode", gl.FEEDBACK)
        yield
        self.do("RenderMode", gl.RENDER)

    @contextmanager
    def selection(self, size: int = 4096) -> Iterator[None]:
        self.do("SelectBuffer", size)
        self.do("RenderMode", gl.SELECT)
        self.do("PushName", 0)
        before, self.selecting = self.selecting, True
        yield
        self.selecting = before
        self.do("RenderMode", gl.RENDER)

    def report(self, content: Callable[[], object]) -> None:
        """One selection pass; or a feedback pass with every value, and one of a narrower type."""
        if self.selecting:
            with self.selection():
                content()
            return
        with self.feedback():
            content()
        with self.feedback(self.cycle(TYPES[-2::-1])):
            content()

    def separate(self) -> None:
        """Give what follows a name of its own, or now and then a marker."""
        self._separators += 1
        if self.selecting:
            self.do("LoadName", self._separators)
        elif self.chance(0.15):
            self.do("PassThrough", self._separators)


def _unless_zeros(seed: bytes) -> bytes:
    """Hypothesis starts with the simplest example, which would be all that a test ever ran."""
    assume(any(seed))
    return seed


SEEDS = st.binary(min_size=8, max_size=8).map(_unless_zeros)


def stream_builders(
    build: Callable[[StreamBuilder], object],
    capabilities: Capabilities,
    avoided: frozenset[str] = frozenset(),
    salt: str = "",
    turns: Iterable[int] | None = None,
) -> st.SearchStrategy[StreamBuilder]:
    """The builders that ``build`` has filled: in any turn, or in the first of ``turns``."""
    first = None if turns is None else next(iter(turns)) % TURNS
    if first is None:
        turn = st.tuples(_DIGITS[TURNS // 60 - 1], _DIGITS[59])
    else:
        turn = st.tuples(*map(_just, divmod(first, 60)))

    def filled(seed: bytes, turn: int, draw: st.DrawFn) -> StreamBuilder:
        rng = random.Random(salt.encode() + seed)
        builder = StreamBuilder(rng, capabilities, avoided, turn, draw)
        build(builder)
        return builder

    return _drawn(filled, turn)  # Hypothesis prints the arguments, which is quick for a function


@st.composite
def _drawn(
    draw: st.DrawFn,
    filled: Callable[[bytes, int, st.DrawFn], StreamBuilder],
    turn: st.SearchStrategy[tuple[int, ...]],
) -> StreamBuilder:
    seed, (high, low) = draw(SEEDS), draw(turn)
    return filled(seed, 60 * high + low, draw)


def _just(number: int) -> st.SearchStrategy[int]:
    """Unlike ``st.just``, it is a choice: so a kept example says which turn it was of."""
    return st.integers(number, number)
