"""Short ways to describe a change inside one stage of the reference driver."""

from dataclasses import replace
from functools import partial
from unittest import mock

import numpy as np
from driver_changes import always
from wrapper_drivers import Patching

from conformance.drivers.software import ReferenceDriver
from conformance.judge import rendering
from reference import gl
from reference.bounds import matrices
from reference.bounds.numbers import Bounded
from reference.bounds.outputs import Nothing, Record, Ring
from reference.errors import GLError
from reference.machine.rules import RULES

X, Y, Z, W, RED, GREEN, BLUE, ALPHA, S, T, R, Q = range(12)  # the columns of an RGBA output


def _overriding(base, name, method):
    usual = getattr(base, name)

    def override(self, *args, **keywords):
        return method(partial(usual, self, **keywords), self, *args)

    return type(base.__name__, (base,), {name: override})


def context_method(name, method):
    """``method(usual, context, *args)`` stands for a method of the context."""
    return lambda inner: ReferenceDriver(inner.capabilities, _overriding(inner.model, name, method))


def primitives_method(name, method):
    def change(inner):
        primitives = _overriding(inner.model.primitives_type, name, method)
        model = type("Context", (inner.model,), {"primitives_type": primitives})
        return ReferenceDriver(inner.capabilities, model)

    return change


def capable(**limits):
    """A driver that has other capabilities, and says so."""
    return lambda inner: ReferenceDriver(replace(inner.capabilities, **limits), inner.model)


def secretly(**limits):
    """A driver that has other capabilities than it says."""
    return context_method("__init__", lambda usual, _, given: usual(replace(given, **limits)))


def patched(owner, name, function):
    """``function(usual, *args)`` stands for a function of a module, or a method of a class."""

    def patch():
        usual = getattr(owner, name)
        return mock.patch.object(owner, name, lambda *args: function(usual, *args))

    return partial(Patching, patch=patch)


def rule(name, function):
    """``function(usual, context, *args)`` stands for the rule of a command."""
    return partial(
        Patching, patch=lambda: mock.patch.dict(RULES, {name: partial(function, RULES[name])})
    )


def after(name, action):
    """``action(context, *args)`` follows each successful execution of a command."""
    return rule(name, lambda usual, context, *args: (usual(context, *args), action(context, *args)))


def keeping(name, *fields):
    """The command leaves these fields of the state as they were."""

    def run(usual, context, *args):
        before = {field: getattr(context.state, field) for field in fields}
        usual(context, *args)
        vars(context.state).update(before)

    return rule(name, run)


def raising(clause, code, when=always):
    """The errors of a clause become this one, or none; the call still has no effect."""

    def fail(usual, context, step, error, compiled_at):
        if error.clause != clause or not when(context, step):
            usual(step, error, compiled_at)
        elif code:
            usual(step, GLError(code, clause=clause), compiled_at)

    return context_method("fail", fail)


def on_error(clause, action):
    """A call that fails by this clause has the side effect ``action(context, *args)``."""

    def fail(usual, context, step, error, compiled_at):
        usual(step, error, compiled_at)
        if error.clause == clause:
            action(context, *step.args)

    return context_method("fail", fail)


# Draws. Each ``when`` is given the draw.


def untransformed(name, when=always):
    """A command that takes the modelview matrix for the identity."""

    def run(usual, context, *args):
        modelview = context.state.modelview
        if when(*args):
            context.state.modelview = matrices.IDENTITY
        try:
            usual(context, *args)
        finally:
            context.state.modelview = modelview

    return rule(name, run)


def draws(change, when=always):
    def make_draw(usual, _, *args):
        draw = usual(*args)
        return change(draw) if when(draw) else draw

    return context_method("make_draw", make_draw)


def state(when=always, **fields):
    """Draws see these fields of the state; a function is given the state, and gives the value."""

    def change(draw):
        given = {name: new(draw.state) if callable(new) else new for name, new in fields.items()}
        return replace(draw, state=replace(draw.state, **given))

    return draws(change, when)


def disabled(capability, when=always):
    return state(when, enabled=lambda s: s.enabled - {capability})


def lights(change, when=always):
    return state(when, lights=lambda s: tuple(change(light) for light in s.lights))


def inputs(name, change, when=always):
    """``change(table)`` for one attribute of the vertices; its last column is the error."""

    def changed(draw):
        tables = {**draw.vertices.tables, name: change(draw.vertices.tables[name].copy())}
        return replace(draw, vertices=replace(draw.vertices, tables=tables))

    return draws(changed, when)


def corners(change, when=always):
    """``change(table)`` for the vertex numbers of the primitives, one primitive to a row."""

    def changed(draw):
        table = np.asarray(change(draw.assembled.corners), np.intp)
        resets = np.resize(draw.assembled.resets, len(table))
        return replace(draw, assembled=replace(draw.assembled, corners=table, resets=resets))

    return draws(changed, lambda draw: len(draw.assembled.corners) and when(draw))


def in_mode(*modes):
    return lambda draw: draw.mode in modes and not draw.sets_raster_position


def is_raster(draw):
    return draw.sets_raster_position


def by_route(clause):
    return lambda draw: clause in draw.route


def having(capability):
    return lambda draw: capability in draw.state.enabled


# Primitives after clipping. Each ``when`` is given the primitives and the output.


def outputs(change, when=always):
    def permitted(usual, primitives, i):
        first = usual(i)[0]
        applies = isinstance(first, Record | Ring) and when(primitives, first)
        return [change(first) if applies else first]

    return primitives_method("permitted", permitted)


def losing(when):
    return outputs(lambda _: Nothing(), when)


def column(index, change, when=always):
    def changed(output):
        rows = output.vertices.value.copy()
        if index < rows.shape[1]:
            rows[:, index] = change(rows[:, index])
        return replace(output, vertices=Bounded(rows, output.vertices.error))

    return outputs(changed, when)


def nudged(index, amount, when=always):
    return column(index, lambda values: values + amount, when)


def clipped(_, output):
    return "clip.line" in output.clauses or "clip.polygon" in output.clauses


def enabled(capability):
    return lambda primitives, _: capability in primitives.state.enabled


def pieces(change, mode=gl.FILL):
    """``change(blocks)`` for the records of each polygon that is reported in this mode."""

    def blocks_of(usual, output, *rest):
        blocks = usual(output, *rest)
        applies = blocks and isinstance(output, Ring) and output.mode == mode
        return change(blocks) if applies else blocks

    return patched(rendering, "blocks_of", blocks_of)
