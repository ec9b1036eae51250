"""Display lists (5.4)."""

import itertools

import numpy as np

from reference import gl
from reference.errors import Refused
from reference.machine.context import Context
from reference.machine.rules.registry import check, dereferencing, rule
from reference.machine.steps import Step
from reference.stream import DATA_TYPES, Data

MAX_STEPS = 10_000_000  # replayed from lists, in one stream
MAX_NESTING = 128  # whatever the context allows
_BYTES_PER_NAME = {gl.TYPE_2_BYTES: 2, gl.TYPE_3_BYTES: 3, gl.TYPE_4_BYTES: 4}


@rule("NewList")
def new_list(context: Context, name: int, mode: int) -> None:
    lists = context.lists
    known_mode = mode in (gl.COMPILE, gl.COMPILE_AND_EXECUTE)
    check(enum=known_mode, value=name != 0, operation=lists.open is None)
    lists.open, lists.name, lists.mode = [], name, mode


@rule("EndList")
def end_list(context: Context) -> None:
    """Only now does the new list replace an old one of its name."""
    lists = context.lists
    check(operation=lists.open is not None)
    lists.stored[lists.name], lists.open = lists.open or [], None


@rule("DeleteLists")
def delete_lists(context: Context, first: int, count: int) -> None:
    check(value=count >= 0)
    stored = context.lists.stored
    names = range(first, first + count)
    for name in [name for name in (stored if len(stored) < count else names) if name in names]:
        stored.pop(name, None)


@rule("ListBase")
def list_base(context: Context, base: int) -> None:
    context.state.list_base = base


def _steps_in(context: Context, name: int, depth: int, known: dict[tuple[int, int], int]) -> int:
    """How many steps a call of the list makes, counted without making them."""
    if depth >= min(context.capabilities.max_list_nesting, MAX_NESTING):
        return 0
    if (name, depth) not in known:
        steps = [step for _, step in context.lists.stored.get(name, ())]
        called = [step.args[0] for step in steps if step.rule == "CallList"]
        for step in steps:
            if step.rule == "CallLists":
                called += [context.state.list_base + offset for offset in step.args[0]]
        nested = sum(1 + _steps_in(context, inner, depth + 1, known) for inner in called)
        known[name, depth] = len(steps) + nested
    return known[name, depth]


@rule("CallList")
def call_list(context: Context, name: int) -> None:
    if name == 0:
        raise Refused("versions disagree on whether list 0 is an error")
    _call(context, [name])


def _call(context: Context, names: list[int]) -> None:
    """A missing list, or one nested too deeply, is passed over without an error.

    Only the outermost call runs steps; an inner one just puts its own in front of the rest.
    """
    lists = context.lists
    if not context.is_within("max_list_nesting", lists.depth):
        return
    if lists.depth >= MAX_NESTING:
        raise Refused(f"lists are nested more than {MAX_NESTING} deep")
    known: dict[tuple[int, int], int] = {}
    ahead = 0 if lists.depth else sum(_steps_in(context, name, 0, known) for name in names)
    bodies = [lists.stored.get(name, []) for name in names]
    if lists.steps_replayed + ahead > MAX_STEPS:
        raise Refused(f"the display lists replay more than {MAX_STEPS:,} commands")
    lists.steps_replayed += len(names) + sum(map(len, bodies))
    context.pass_history["list.replay"] = None
    lists.running.append(itertools.chain.from_iterable(bodies))
    if lists.depth > 1:
        return
    while lists.running:
        if entry := next(lists.running[-1], None):
            compiled_at, step = entry
            context.execute(step, compiled_at)
        else:
            lists.running.pop()


@dereferencing("CallLists")
def read_list_names(context: Context, count: int, kind: int, data: Data | None) -> list[Step]:
    check(enum=gl.BYTE <= kind <= gl.TYPE_4_BYTES, value=count >= 0)
    width = _BYTES_PER_NAME.get(kind, 1)
    values = context.client.read(data, 0, DATA_TYPES.get(kind, "uint8"), count * width, "names")
    offsets = values.astype(np.int64).reshape(count, width) @ 256 ** np.arange(width)[::-1]
    return [Step("CallLists", (tuple(offsets.tolist()),), per_vertex=True)]


@rule("CallLists")
def call_lists(context: Context, offsets: tuple[int, ...]) -> None:
    base = context.state.list_base
    context.history["list.call-lists"] = None
    _call(context, [(base + offset) % 2**32 for offset in offsets])
