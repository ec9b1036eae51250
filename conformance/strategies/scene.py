"""A stream under construction, with the source of its random choices."""

import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from hypothesis import strategies as st

from reference import gl, grammar
from reference.bounded import Floats
from reference.capabilities import Capabilities
from reference.context import Context
from reference.state import State
from reference.stream import Call, Stream, call

Choice = TypeVar("Choice")

ROOMY = 30_000  # values: enough for an ordinary pass
TYPES = tuple(grammar.TYPES)
# The scene follows these, so that it can put geometry where it wants it.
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
    **dict.fromkeys(range(gl.CLIP_PLANE0, gl.CLIP_PLANE5 + 1), "user-plane-crash"),
}


class Scene:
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
        self._draw = draw
        self.calls: list[Call] = []
        self.selecting = False
        self.compiling = False
        self.attributes = {"color", "texcoord"}  # what varies from vertex to vertex
        self.homogeneous = False  # whether vertices get a w other than 1
        self.color_range = (0.0, 1.0)
        # What a partial context lacks is taken out of the stream afterwards.
        self._follower = Context(capabilities.completed())
        self._separators = 0

    @property
    def stream(self) -> Stream:
        return tuple(self.calls)

    @property
    def state(self) -> State:
        return self._follower.state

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
        self.calls.append(made)
        if made.command.rule in _PLACING:
            self._follower.issue(made)

    def enable(self, *capabilities: int) -> None:
        for capability in capabilities:
            self.do("Enable", capability)

    def has(self, feature: str) -> bool:
        return self.capabilities.has(feature)

    # Choices

    def draw(self, strategy: st.SearchStrategy[Choice]) -> Choice:
        """A choice that Hypothesis makes. Only scenes of the suite have it."""
        assert self._draw is not None
        drawn: Choice = self._draw(strategy)
        return drawn

    def chance(self, probability: float = 0.5) -> bool:
        return self.rng.random() < probability

    def pick(self, *options: Choice) -> Choice:
        return self.rng.choice(options)

    def cycle(self, options: Sequence[Choice], offset: int = 0) -> Choice:
        """Successive streams of a test take each option in turn, so a few cover them all."""
        return options[(self.turn + offset) % len(options)]

    def shuffled(self, options: Sequence[Choice]) -> list[Choice]:
        return self.rng.sample(list(options), len(options))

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


def scenes(
    build: Callable[[Scene], object],
    capabilities: Capabilities,
    avoided: frozenset[str] = frozenset(),
    salt: str = "",
    turns: Iterator[int] | None = None,
) -> st.SearchStrategy[Scene]:
    """A Hypothesis strategy for the scenes that ``build`` fills."""

    @st.composite
    def filled(draw: st.DrawFn) -> Scene:
        rng = random.Random(salt.encode() + draw(st.binary(min_size=8, max_size=8)))
        scene = Scene(rng, capabilities, avoided, next(turns) if turns else rng.randrange(60), draw)
        build(scene)
        return scene

    return filled()
