"""From the calls of a trace to one recording for each GL context."""

import contextlib
import tempfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from conformance.traces import array_rewrites, buffer_rewrites, vocabulary  # noqa: F401 (it fills REWRITES)
from conformance.traces.apitrace import read_trace
from conformance.traces.arguments import Lacking, integer
from conformance.traces.contexts import CONTEXT_CALLS, Contexts, share_list
from conformance.traces.dump import TracedCall, read_dump
from conformance.traces.file_kind import FileKind
from conformance.traces.recording import Recording
from conformance.traces.rewrites import REWRITES
from conformance.traces.translation import Source, as_declared, plain_call
from reference.api.commands import COMMANDS
from reference.capabilities import Capabilities
from reference.errors import InputError
from reports.text import progress

_SHORT = 200  # characters: no longer a text is worth remembering


@dataclass
class Conversion:
    recordings: list[Recording]
    unit: str = "call"  # what the numbers count: "line" if the dump has no call numbers
    calls: int = 0
    skipped: Counter[str] = field(default_factory=Counter)  # harmless calls, by name
    dropped: int = 0  # calls that only draw, outside passes and lists
    incomplete: list[TracedCall] = field(default_factory=list)


def convert_file(path: Path, kind: FileKind, capabilities: Capabilities) -> Conversion:
    if kind is FileKind.DUMP:
        return convert(read_dump(path), str(path), path.parent, capabilities)
    with tempfile.TemporaryDirectory(prefix="glfeedback-") as name:
        folder = Path(name)
        with contextlib.closing(read_trace(path, folder)) as calls:
            return convert(calls, f"{path} (as dumped)", folder, capabilities)


def convert(
    calls: Iterable[TracedCall], origin: str, blob_folder: Path, capabilities: Capabilities
) -> Conversion:
    contexts = Contexts(capabilities)
    conversion = Conversion(contexts.recordings)
    with np.errstate(all="ignore"):
        for traced in progress.counted(calls, "Reading", "calls"):
            conversion.calls += 1
            if not traced.numbered:
                conversion.unit = "line"
            if traced.incomplete:
                conversion.incomplete.append(traced._replace(arguments=""))
            try:
                _take(traced, contexts, blob_folder, conversion)
            except ValueError as error:
                cause = str(error).removeprefix(f"{traced.name}, ")
                raise InputError(f"{origin}:{traced.line}: {traced.name[:60]}: {cause}") from None
        for recording in contexts.recordings:
            recording.finish(traced.number if conversion.calls else 0)
    return conversion


def _take(traced: TracedCall, contexts: Contexts, folder: Path, conversion: Conversion) -> None:
    if len(traced.arguments) < _SHORT and (made := plain_call(traced.name, traced.arguments)):
        recording = contexts.current(traced)
        if recording.drops_drawing and vocabulary.only_draws(made.name):
            conversion.dropped += 1
        else:
            recording.add(traced.number, made)
        return
    name = vocabulary.core_name(traced.name)
    if traced.name in CONTEXT_CALLS:
        contexts.follow(traced)
        return
    if name == "memcpy" and not contexts.is_current(traced):
        conversion.skipped[name] += 1
        return
    if name not in REWRITES and vocabulary.is_harmless(name):
        conversion.skipped[traced.name] += 1
        return
    recording = contexts.current(traced)
    if recording.drops_drawing and vocabulary.only_draws(name):
        conversion.dropped += 1
        return
    source, gaps_before = Source(traced, name, folder, recording), recording.gap_count
    try:
        calls = REWRITES.get(name, as_declared)(source)
    except Lacking as error:
        known = COMMANDS.get(name)
        immediate = known.immediate if known else vocabulary.may_act_at_once(name)
        recording.add_gap(source.gap(str(error), vocabulary.reach_of(name)), immediate=immediate)
        return
    result = None
    with contextlib.suppress(Lacking):  # a count that is printed as a name which we do not know
        result = integer(traced.result) if name == "glRenderMode" and traced.result else None
    if not calls and recording.gap_count == gaps_before:
        conversion.skipped[traced.name] += 1
    for call in calls:
        recording.add(traced.number, call, result)
        if name == "glNewList":
            share_list(recording, call.args[0], traced)
        elif name == "glDeleteLists":
            for other in recording.sharers:
                if other is not recording:
                    other.add(traced.number, call)
