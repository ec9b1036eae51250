"""One job of a fuzzing campaign: wild streams on its own driver, for as long as it is wanted."""

import itertools
import multiprocessing
import signal
import time
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection
from multiprocessing.synchronize import Event

from conformance.deviations.experiments import Modelled
from conformance.drivers import Driver, DriverOptions, open_driver
from conformance.findings.triage import Triage
from conformance.strategies.mixed import mixed_stream
from reference.errors import Refused
from reports.results import Finding, Results

SECONDS_BETWEEN_REPORTS = 1.0
SMALL_AT_FIRST, SMALL_BETWEEN_CROWDED = 40, 2000
STREAMS_BETWEEN_RESTARTS = 50  # llvmpipe grows by about 2 MB with each wild stream


def hunt(
    driver: Driver,
    seed: str,
    modes: list[str],
    is_wanted: Callable[[], bool],
    baseline: Sequence[Finding] = (),
) -> Iterator[Results]:
    """Yield what has been learned since the last time: regularly, and at once on a new finding."""
    triage = Triage(driver, is_wanted, baseline, modes=modes)
    results, reported = triage.new_results("fuzz"), time.monotonic()
    results.notes += triage.steering_notes()
    referee, numbers = triage.referee, itertools.count()

    def batch(is_costly: bool) -> Iterator[Modelled]:
        for number in itertools.islice(numbers, STREAMS_BETWEEN_RESTARTS):
            small = number < SMALL_AT_FIRST or (is_costly and number % SMALL_BETWEEN_CROWDED > 0)
            own = (f"{seed} {number}", driver.capabilities, triage.avoided, modes)
            try:
                yield referee.modelled(triage.fitted(mixed_stream(*own, wild=True, small=small)))
            except Refused as refusal:  # a fault of the generator, and no reason to end a campaign
                results.notes.append(f"A stream was not run: {refusal}")

    while is_wanted():
        was_costly = _is_costly(triage)
        for answer in referee.recognizer.run_each(batch(was_costly)):
            met = len(triage.causes.findings)
            triage.record(referee.explained(answer), results)
            is_news = len(triage.causes.findings) > met
            if is_news or time.monotonic() - reported > SECONDS_BETWEEN_REPORTS:
                yield results
                results, reported = triage.new_results("fuzz"), time.monotonic()
            if not is_wanted() or _is_costly(triage) != was_costly:
                break  # the streams under way are not counted
        referee.logged.restart()
    yield results


def _is_costly(triage: Triage) -> bool:
    """A bug without a signature makes a crowded stream take minutes to tell apart."""
    return any(each.is_a_pattern for each in triage.causes.findings.values())


def job(
    options: DriverOptions,
    seed: str,
    modes: list[str],
    baseline: list[Finding],
    stop: Event,
    output: Connection,
) -> None:
    """A job's process. On Ctrl-C the parent says stop, so that nothing found is lost."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def is_wanted() -> bool:
        return not stop.is_set() and (parent is None or parent.is_alive())

    try:
        with open_driver(options) as driver:
            for results in hunt(driver, seed, modes, is_wanted, baseline):
                output.send(results)
    except BrokenPipeError:
        pass  # the parent was killed
    except Exception as error:
        output.send(f"job {seed!r} failed: {error!r}")
