"""``glfeedback diff``."""

import argparse
import platform
import re
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from tabulate import tabulate

from conformance.deviations import DEVIATIONS
from conformance.drivers import DriverOptions, open_driver
from conformance.drivers.fitting import fitted
from conformance.findings.difference import Difference, differences, shared_capabilities
from conformance.findings.triage import Triage
from conformance.harness import options
from conformance.strategies.mixed import mixed_stream
from reference.calls_format import format_calls, read_calls
from reference.errors import InputError, Refused
from reference.stream import Stream
from reports import storage
from reports.analysis.grouping import grouped
from reports.files import report_folder
from reports.text import progress, shell
from reports.text.terminal import printable

STREAMS_PER_STEP = 20  # times the profile's number
SIDES = ("first", "second")
_EXAMPLE = 'glfeedback diff egl "GALLIUM_DRIVER=softpipe egl"'


def _driver(text: str) -> DriverOptions:
    """As on a command line: variables, the context type, and then its options."""
    try:
        words = shell.split(text, platform.system())
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"{text!r}: {error}") from None
    environment = []
    while words and (variable := re.fullmatch(r"([A-Za-z_]\w*)=(.*)", words[0], re.DOTALL)):
        environment.append((variable[1], variable[2]))
        words.pop(0)
    if words and not words[0].startswith("-"):
        words.insert(0, "--gl-driver")
    parser = argparse.ArgumentParser(f"glfeedback diff {text!r}", add_help=False)
    options.add_options(parser.add_argument, *options.DRIVER)
    return replace(options.driver_options(parser.parse_args(words)), environment=tuple(environment))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for side in SIDES:
        parser.add_argument(side, type=_driver, help="'[VARIABLE=VALUE ...] TYPE [--gl-* OPTIONS]'")
    parser.add_argument(
        "files", nargs="*", type=Path, help=".calls files, instead of random streams"
    )
    options.add_options(
        parser.add_argument, "profile", "seed", "mode", "strict", "out", out="gl-diff"
    )
    parser.epilog = f"Example: {_EXAMPLE}"


def _streams(arguments: argparse.Namespace, pair: list[Triage]) -> Iterator[tuple[str, Stream]]:
    for path in arguments.files:
        file = read_calls(path)
        try:
            for triage in pair:
                triage.referee.check(file.stream)
        except Refused as refusal:
            raise InputError(f"{path}:{file.lines[refusal.call or 0]}: {refusal.reason}") from None
        yield re.sub(r"[^\w.-]", "_", path.stem), file.stream
    if arguments.files:
        return
    modes = options.chosen_modes(arguments)
    capabilities = shared_capabilities(*(each.driver.capabilities for each in pair))
    for name, deviation in DEVIATIONS.items():
        if deviation.mode in modes and all(each.can_probe(name) for each in pair):
            yield name, fitted(deviation.stream, capabilities, modes)
    avoided = pair[0].avoided | pair[1].avoided
    for number in range(options.PROFILES[arguments.gl_profile] * STREAMS_PER_STEP):
        stream = mixed_stream(f"{arguments.gl_seed} {number}", capabilities, avoided, modes)
        yield f"random-{number}", fitted(stream, capabilities, modes)


def _conclusion(difference: Difference) -> str:
    sides = zip(SIDES, (difference.first_breaks, difference.second_breaks), strict=True)
    wrong = [f"{side} is wrong: {', '.join(broken)}" for side, broken in sides if broken]
    return "; ".join(wrong) or "both are legal"


def run(arguments: argparse.Namespace) -> int:
    if arguments.first.color_index != arguments.second.color_index:
        raise InputError("give --gl-color-index to both drivers, or to neither")
    started, rows = time.monotonic(), []
    with open_driver(arguments.first) as first, open_driver(arguments.second) as second:
        pair = [Triage(e, modes=options.chosen_modes(arguments)) for e in (first, second)]
        streams = list(_streams(arguments, pair))
        results = [each.new_results("diff") for each in pair]
        for triage, own in zip(pair, results, strict=True):
            triage.check_entry_points(own)
        for side, each in zip(SIDES, results, strict=True):
            report_folder.prepare(arguments.gl_out / side)
            print(printable(f"{side}: {each.driver.renderer}, {each.driver.version}"), flush=True)
        (arguments.gl_out / "streams").mkdir(exist_ok=True)
        for name, stream in progress.counted(streams, "Comparing", "streams", len(streams)):
            verdicts = [each.referee.judge(stream) for each in pair]
            for triage, verdict, own in zip(pair, verdicts, results, strict=True):
                triage.record(verdict, own)
            if found := list(differences(*verdicts)):
                storage.write_text(
                    arguments.gl_out / "streams" / f"{name}.calls", format_calls(stream)
                )
            distinct = {_conclusion(each): each for each in reversed(found)}
            rows += [
                [name, "" if d.call is None else d.call + 1, d.what, o] for o, d in distinct.items()
            ]
    if rows:
        headers = ["stream", "line", "difference", "the model says"]
        print(
            f"\n{tabulate(rows, headers, maxcolwidths=[None, None, 34, 48], disable_numparse=True)}"
        )
    print(
        f"\n{len({row[0] for row in rows})} of {len(streams)} streams differ.",
        end=" " if rows else "\n",
    )
    if rows:
        print(f"They are in {arguments.gl_out / 'streams'}.")
    for side, each in zip(SIDES, results, strict=True):
        each.seeds, each.profile, each.strict = (
            [arguments.gl_seed],
            arguments.gl_profile,
            arguments.gl_strict,
        )
        each.modes, each.seconds, each.complete = (
            options.chosen_modes(arguments),
            time.monotonic() - started,
            True,
        )
        each = grouped(each)
        report_folder.write_reports(each, arguments.gl_out / side)
        print(f"{side}: {each.verdict} ({arguments.gl_out / side / 'index.html'})")
    return int(any(each.is_failure for each in results))
