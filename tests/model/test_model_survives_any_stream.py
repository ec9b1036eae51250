"""Whatever the calls, the model refuses them or the judge accepts the model's own output."""

import math
from collections import defaultdict
from random import Random

from hypothesis import given, seed, settings
from hypothesis import strategies as st
from model_helpers import stream_of

from conformance.drivers.software import ReferenceDriver
from conformance.judge.judgement import compare
from reference import gl
from reference.api import enums
from reference.api.commands import COMMANDS, SCALARS
from reference.calls_format import format_calls
from reference.capabilities import Capabilities
from reference.errors import Refused
from reference.machine.interpreter import expect
from reference.machine.rules.rasterization import CAPABILITIES
from reference.stream import Data, call, inputs_of

CONTEXTS = (Capabilities(), Capabilities(version=(4, 6)), Capabilities(color_index=True))
ENUMS = sorted(set(enums.VALUES.values()))
ORDINARY = (0, 1, -1, 0.5, -0.5, 0.25, 2, -3, 90)
EXTREME = (math.nan, math.inf, -math.inf, -0.0, 1e-44, 1e-30, 1e15, 3e38, -3e38, 1.7e308, 5e-324)
INTEGERS = (0, 1, 1, 2, 2, 3, 3, 4, 4, 8, -1, 255, 2**31 - 1, -(2**31), 2**32 - 1)
SPELLINGS = defaultdict(list)
for _command in COMMANDS.values():
    SPELLINGS[_command.rule].append(_command)


def number(random, kind):
    if kind in ("float", "double"):
        return random.choice(EXTREME if random.random() < 0.08 else ORDINARY)
    if kind == "enum":
        return random.choice(ENUMS)
    return random.randrange(11) if kind == "primitive" else random.choice(INTEGERS)


def argument(random, parameter):
    if parameter.type == "data":
        kind = random.choice(("ubyte", "float"))
        values = [random.choice((0, 1, 2)) for _ in range(random.choice((0, 3, 64)))]
        return random.choice((None, 4, *[Data(values, SCALARS[kind])] * 4))
    if parameter.is_array:
        length = parameter.length or random.choice((0, 1, 4, 4, 36))
        return [number(random, parameter.type) for _ in range(length)]
    return number(random, parameter.type)


def any_call(random, rule):
    while True:
        command = random.choice(SPELLINGS[rule])
        try:
            return call(command.name, *(argument(random, p) for p in inputs_of(command)))
        except ValueError:  # a number that does not fit its type
            continue


def is_accepted(stream, capabilities, *, without_error=False):
    try:
        events = expect(stream, capabilities).events
    except Refused:
        return False
    return not (without_error and any(hasattr(event, "codes") for event in events))


def likely_valid_call(random, capabilities):
    """Most constants are wrong for most commands, so look a while for one that is right."""
    rule = random.choice(sorted(SPELLINGS))
    for _ in range(random.choice((1, 40))):
        made = any_call(random, rule)
        if is_accepted([made], capabilities, without_error=True):
            break
    return made


def any_stream(random, capabilities):
    size = random.choice((0, 7, 40, 4096, 4096))
    feedback = f"glFeedbackBuffer({size}, GL_4D_COLOR_TEXTURE, buffer); glRenderMode(GL_FEEDBACK)"
    selection = f"glSelectBuffer({size}, buffer); glRenderMode(GL_SELECT)"
    stream = list(stream_of(random.choice((feedback, feedback, selection))))
    stream += [call("glEnable", name) for name in sorted(CAPABILITIES) if random.random() < 0.2]
    for _ in range(4):
        calls = [likely_valid_call(random, capabilities) for _ in range(4)]
        calls.append(call("glBegin", random.randrange(10)))
        rules = ("Vertex",) * 8 + ("Color", "Normal", "TexCoord", "Index", "EdgeFlag", "EvalCoord")
        calls += [any_call(random, random.choice(rules)) for _ in range(8)]
        calls += [likely_valid_call(random, capabilities), call("glEnd")]
        while True:  # one refused call must not waste the others
            try:
                expect(stream + calls, capabilities)
                break
            except Refused as refusal:
                del calls[refusal.call - len(stream)]
        stream += calls
    return (*stream, call("glRenderMode", gl.RENDER))


def check_stream(number):
    random = Random(number)
    capabilities = random.choice(CONTEXTS)
    stream = any_stream(random, capabilities)
    observation = ReferenceDriver(capabilities).run(stream)
    judgement = compare(stream, expect(stream, capabilities), observation)
    assert not judgement.discrepancies, (judgement.discrepancies[0], format_calls(stream))


@seed(0)
@settings(max_examples=30, deadline=None, database=None)
@given(st.integers(0, 2**32))
def test_any_calls_are_refused_or_judged_right(number):
    check_stream(number)
