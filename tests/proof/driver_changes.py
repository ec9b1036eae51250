"""Short ways to describe a change to any driver. A change is a function from driver to driver."""

from functools import partial, reduce

import numpy as np
from wrapper_drivers import Editing, Rewriting, Tampering, deliver_rightly

from conformance.observation import Failure, Write
from reference import gl
from reference.grammar import Block
from reference.stream import call

LINE_TOKENS = (gl.LINE_TOKEN, gl.LINE_RESET_TOKEN)
RASTER_TOKENS = (gl.BITMAP_TOKEN, gl.DRAW_PIXEL_TOKEN, gl.COPY_PIXEL_TOKEN)


def always(*_):
    return True


def together(*changes):
    """The first change is the innermost."""
    return lambda driver: reduce(lambda inner, change: change(inner), changes, driver)


# Calls. ``names`` are commands without "gl", or rules, which stand for all their spellings.
# Each function is given the model's context, and then the arguments of the call.


def _is_named(made, names):
    return made.name[2:] in names.split() or made.command.rule in names.split()


def _rewriting(names, rewrite):
    def each(context, made):
        return rewrite(context, made) if _is_named(made, names) else [made]

    return partial(Rewriting, rewrite=each)


def _made(calls):
    return [call("gl" + name, *args) for name, *args in calls or ()]


def dropping(names, when=always):
    return _rewriting(names, lambda context, made: [] if when(context, *made.args) else [made])


def ignoring(capability):
    return dropping("Enable", lambda _, name: name == capability)


def arguments(names, change):
    """``change`` gives other arguments, or something false to leave the call alone."""

    def rewrite(context, made):
        return [call(made.name, *(change(context, *made.args) or made.args))]

    return _rewriting(names, rewrite)


def replacing(names, calls):
    return _rewriting(names, lambda context, made: _made(calls(context, *made.args)) or [made])


def preceding(names, calls):
    return _rewriting(names, lambda context, made: [*_made(calls(context, *made.args)), made])


def following(names, calls):
    return _rewriting(names, lambda context, made: [made, *_made(calls(context, *made.args))])


# Records


def records(edit, when=always):
    """``edit(blocks)`` for each feedback pass for which ``when(output)`` holds."""
    return partial(
        Editing,
        edit=lambda out: edit(out.records) if out.is_feedback and when(out) else out.records,
    )


def each_record(tokens, edit, when=always):
    """``edit(block)`` gives the blocks that stand for one with any of these tokens."""

    def every(blocks):
        return [new for old in blocks for new in (edit(old) if old.token in tokens else [old])]

    return records(every, when)


def retokened(old, new, when=always):
    return each_record([old], lambda block: [block._replace(token=new)], when)


def markers(change):
    return each_record(
        [gl.PASS_THROUGH_TOKEN], lambda block: [block._replace(vertices=change(block.vertices))]
    )


def values(names, change, when=always, tokens=None):
    """``change(array)`` for the named columns: x y z w R G B A index s t r q."""

    def edit(output):
        if not (output.is_feedback and when(output)):
            return output.records
        columns = [i for i, name in enumerate(output.source.layout.names) if name in names.split()]

        def changed(block):
            if block.token == gl.PASS_THROUGH_TOKEN or (tokens and block.token not in tokens):
                return block
            rows = block.vertices.copy()
            rows[:, columns] = change(rows[:, columns].astype(np.float64))
            return Block(block.token, rows)

        return [changed(block) for block in output.records] if columns else output.records

    return partial(Editing, edit=edit)


def of_type(feedback_type):
    return lambda output: output.source.type == feedback_type


def drawn_with(condition):
    """Whether the state of some draw of a feedback pass meets the condition."""
    return lambda out: any(condition(i.state) for i in out.source.items if hasattr(i, "state"))


def hits(edit, when=always):
    """``edit(records)`` for each selection pass."""
    return partial(
        Editing,
        edit=lambda out: out.records if out.is_feedback or not when(out) else edit(out.records),
    )


def hit_depths(change):
    """``change(least, greatest)`` gives the two depths of each hit record."""
    return hits(lambda found: [[n, *change(low, high), *names] for n, low, high, *names in found])


def hit_names(change):
    def renamed(record):
        names = change(record[3:])
        return [len(names), *record[1:3], *names]

    return hits(lambda found: [renamed(record) for record in found])


def delivering(mode, change):
    """``change(output, words, result)`` may give other words to write and another result."""

    def deliver(output):
        right = deliver_rightly(output)
        applies = output.is_feedback == (mode == gl.FEEDBACK)
        return (applies and change(output, *right)) or right

    return partial(Editing, deliver=deliver)


def result(mode, change):
    """``change(output, result)`` gives what glRenderMode returns."""
    return delivering(mode, lambda output, words, count: (words, change(output, count)))


# Everything else that is observed


def tampering(tamper):
    return partial(Tampering, tamper=tamper)


def answering(names, argument, change):
    """``change(value)`` for what these calls return, when their first argument is this one."""

    def tamper(observation, stream, _):
        for number, value in observation.returned.items():
            if _is_named(stream[number], names) and argument in (None, *stream[number].args[:1]):
                observation.returned[number] = change(value)

    return tampering(tamper)


def writing_outside(binding, offset, when=always):
    """A stray write at ``offset(size)``, in each pass whose result meets ``when``."""

    def tamper(observation, stream, expectation):
        for each in expectation.passes:
            bound = each.end and stream[each.array].name == "gl" + binding
            if bound and when(observation.returned[each.end]):
                observation.writes.append(
                    Write(each.array, each.start, each.end, offset(each.size))
                )

    return tampering(tamper)


def writing_between_passes(binding, names, mode):
    """These calls write to the array that was bound last, in a pass of the other mode."""

    def tamper(observation, stream, expectation):
        for each in expectation.passes:
            arrays = [n for n in range(each.start) if stream[n].name == "gl" + binding]
            for number in range(each.start, each.end or 0):
                if (
                    arrays
                    and stream[each.start].args == (mode,)
                    and _is_named(stream[number], names)
                ):
                    observation.writes.append(Write(arrays[-1], number - 1, number))

    return tampering(tamper)


def failing(kind, names, when=always):
    """A crash or a timeout in the first of these calls whose arguments meet ``when``."""

    def tamper(observation, stream, _):
        for number, made in enumerate(stream):
            if _is_named(made, names) and when(*made.args):
                observation.failure = Failure(kind, "by design", number)
                return

    return tampering(tamper)
