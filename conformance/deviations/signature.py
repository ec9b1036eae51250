"""Signatures: the exact wrong behaviour of each catalogued bug, as a layer over the model.

The model never imitates a driver. A signature is a subclass of one of its classes, in one of three
kinds, and all the signatures that apply to a driver are mixed into one model:

- one that *widens* adds the bug's output to what is permitted, labelled with the bug's id;
- one that *departs* takes the state machine down the driver's wrong path, and says so;
- one that *ruins* only notes that the stream has the trigger of a bug that destroys the output.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple, TypeVar

from reference.batch import Batch
from reference.capabilities import Capabilities
from reference.context import Context
from reference.draw import Draw
from reference.selection import HitGroup
from reference.shapes import Shape

Layer = TypeVar("Layer", bound=type)
AnyShape = TypeVar("AnyShape", bound=Shape)

LAYERS: list[tuple[str, type]] = []


class Trigger(NamedTuple):
    deviation: str
    call: int
    ruins: tuple[str, ...] = ()  # the kinds of discrepancy that it excuses; none if it departs


class LayeredContext(Context):
    def __init__(self, capabilities: Capabilities) -> None:
        super().__init__(capabilities)
        self.triggers: list[Trigger] = []
        self.prepare()

    def prepare(self) -> None:
        """For a layer that keeps state of its own."""

    def note(self, deviation: str, ruins: tuple[str, ...] = ()) -> None:
        self.triggers.append(Trigger(deviation, self.call, ruins))

    def marked(self, draw: Draw, deviation: str, applies: object) -> Draw:
        """Tell the batches of a draw what only the history of the context knows."""
        return replace(draw, marks=draw.marks | {deviation}) if applies else draw


def excused(shape: AnyShape, deviation: str, **changes: Any) -> AnyShape:
    return replace(shape, excuses=shape.excuses | {deviation}, **changes)


def signature(deviation: str) -> Callable[[Layer], Layer]:
    """Register a layer. One that is defined later sees what the earlier ones have added."""

    def register(layer: Layer) -> Layer:
        LAYERS.append((deviation, layer))
        return layer

    return register


@cache
def model_with(deviations: frozenset[str]) -> type[LayeredContext]:
    def mixed(base: type, **attributes: type) -> type:
        layers = [layer for name, layer in LAYERS if name in deviations and issubclass(layer, base)]
        return type(base.__name__, (*reversed(dict.fromkeys(layers)), base), attributes)

    return mixed(LayeredContext, batch_type=mixed(Batch), hit_group_type=mixed(HitGroup))
