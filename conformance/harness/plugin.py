"""The pytest plugin: options, the ``checker`` and ``driver`` fixtures, and each test's status."""

import inspect
import tempfile
from collections.abc import Generator, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import pytest
from hypothesis.configuration import set_hypothesis_home_dir

from conformance.drivers import DriverUnavailable, open_driver
from conformance.drivers.queued import RunQueue
from conformance.findings import entry_points
from conformance.findings.baseline_options import Baselines
from conformance.findings.triage import Triage
from conformance.harness import options, sweeps
from conformance.harness.checker import Checker
from conformance.harness.early import Early
from conformance.harness.lookahead import Lookahead
from conformance.harness.properties import DriverUnderTest
from conformance.harness.proving import prove
from conformance.harness.recorder import Recorder
from conformance.harness.status import is_unexpected_pass, status_of
from reference.clauses import CLAUSES
from reference.errors import InputError
from reports import results as statuses
from reports.storage import to_plain
from reports.text.terminal import format_finding

SUITE = Path(__file__).resolve().parents[1] / "suite"
CHECKER = pytest.StashKey[Checker]()
TRIAGE = pytest.StashKey[Triage]()
BASELINES = pytest.StashKey[Baselines]()
LOOKAHEAD = pytest.StashKey[Lookahead]()


def pytest_addoption(parser: pytest.Parser) -> None:
    options.add_options(parser.getgroup("glfeedback").addoption, *options.OPTIONS)


def _runs_the_suite(config: pytest.Config) -> bool:
    """The project's own tests load this plugin too, and need no driver from it."""
    if config.inipath == Path(__file__).resolve().with_name("suite.ini"):
        return True
    for argument in config.args:
        path = (config.invocation_params.dir / argument.partition("::")[0]).resolve()
        if path.is_relative_to(SUITE) or SUITE.is_relative_to(path):
            return True
    return False


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "clauses(*ids): the clauses that a test is a test of")
    # Hypothesis keeps a cache, which must not land in the user's folder.
    checkout = SUITE.parents[1]
    if (checkout / "pyproject.toml").exists():
        set_hypothesis_home_dir(checkout / ".hypothesis")
    else:
        home = tempfile.TemporaryDirectory(prefix="glfeedback-", ignore_cleanup_errors=True)
        config.add_cleanup(home.cleanup)
        set_hypothesis_home_dir(home.name)
    if worker_input := getattr(config, "workerinput", None):
        config.option.gl_seed = worker_input["gl_seed"]  # "random" must be one seed for all


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node: object) -> None:
    node.workerinput["gl_seed"] = node.config.option.gl_seed  # type: ignore[attr-defined]


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session: pytest.Session) -> None:
    config = session.config
    if not _runs_the_suite(config) or config.option.collectonly:
        return
    try:
        baselines = Baselines(config.option, has_tests=True)
        config.stash[BASELINES] = baselines
        driver = open_driver(options.driver_options(config.option))
        config.add_cleanup(driver.close)
        modes = options.chosen_modes(config.option)
        triage = Triage(driver, baseline=baselines.findings, modes=modes)
        triage.referee.is_thorough = bool(baselines.target) or config.option.gl_profile == "deep"
        config.stash[TRIAGE] = triage
        if not hasattr(config, "workerinput"):
            config.pluginmanager.register(Recorder(config, triage, baselines))
    except (InputError, DriverUnavailable) as error:
        raise pytest.UsageError(str(error)) from None


def name_of(item: pytest.Item) -> str:
    """The test's id, which is the same in a checkout and installed."""
    return f"{_name_of_file(item.path)}::{item.name}"


@cache
def _name_of_file(path: Path) -> str:
    return "conformance/suite/" * path.resolve().is_relative_to(SUITE) + path.name


def clauses_of(item: pytest.Item) -> tuple[str, ...]:
    marked = (clause for mark in item.iter_markers("clauses") for clause in mark.args)
    return tuple(dict.fromkeys(marked))


def pytest_ignore_collect(collection_path: Path, config: pytest.Config) -> bool | None:
    """pytest does not ask this of a file that is named."""
    is_left_out = collection_path.name in sweeps.left_out(config.option)
    return (is_left_out and collection_path.resolve().parent == SUITE) or None


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    modes = options.chosen_modes(config.option)

    def is_wanted(item: pytest.Item) -> bool:
        clauses = clauses_of(item)
        is_of_both = not clauses or entry_points.CLAUSE in clauses
        return is_of_both or any(CLAUSES[clause].mode in modes for clause in clauses)

    if unwanted := [item for item in items if not is_wanted(item)]:
        config.hook.pytest_deselected(items=unwanted)
        items[:] = filter(is_wanted, items)


def _checker_of(item: pytest.Item) -> Checker:
    config, option = item.config, item.config.option
    folder = config.invocation_params.dir / option.gl_out
    own = (name_of(item), clauses_of(item), option.gl_profile, option.gl_seed, folder)
    return Checker(config.stash[TRIAGE], *own)


def pytest_collection_finish(session: pytest.Session) -> None:
    """Beside other workers, no core is idle."""
    config = session.config
    if TRIAGE not in config.stash or hasattr(config, "workerinput"):
        return
    referee = config.stash[TRIAGE].referee
    if queue := RunQueue.beside(referee.driver):
        config.add_cleanup(queue.close)
        items = [e for e in session.items if isinstance(e, pytest.Function) and _is_planned(e)]
        early = Early(items, _checker_of)
        referee.foresee, referee.logged.spare_work = early.foresee, early.step
        config.stash[LOOKAHEAD] = Lookahead(items, early.drafts, referee, queue)


def pytest_runtestloop(session: pytest.Session) -> None:
    """After the recorder's, which probes the driver."""
    if lookahead := session.config.stash.get(LOOKAHEAD, None):
        lookahead.referee.logged.spare_work = lookahead.step


def _is_planned(item: pytest.Function) -> bool:
    is_marked = any(each.name in ("skip", "skipif") for each in item.iter_markers())
    return hasattr(item.obj, "plan") and not (is_marked or _reason_to_skip(item))


def _reason_to_skip(item: pytest.Item) -> str:
    baselines, name = item.config.stash[BASELINES], name_of(item)
    if baselines.tests.get(name) == statuses.SKIP:
        return "the baseline skips it"
    return "--gl-skips lists it" if name in baselines.skips else ""


@pytest.fixture
def checker(request: pytest.FixtureRequest) -> Iterator[Checker]:
    config, item = request.config, request.node
    item.stash[CHECKER] = _checker_of(item)
    lookahead = config.stash.get(LOOKAHEAD, None)
    if lookahead and item in lookahead.tests:
        item.stash[CHECKER].answers = lookahead.answers(item)
    yield item.stash[CHECKER]
    if lookahead and item in lookahead.tests:
        lookahead.forget(item)
    del item.stash[CHECKER]


@pytest.fixture(scope="session")
def driver(pytestconfig: pytest.Config) -> DriverUnderTest:
    """It keeps nothing from one example to the next, so Hypothesis may share it among them."""
    return DriverUnderTest(pytestconfig.stash[TRIAGE])


@pytest.fixture(autouse=True)
def _checker_for_a_property(request: pytest.FixtureRequest) -> None:
    if "driver" in request.fixturenames and TRIAGE in request.config.stash:
        request.getfixturevalue("checker")


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call(pyfuncitem: pytest.Function) -> bool | None:
    given = pyfuncitem.funcargs
    if not isinstance(given.get("driver"), DriverUnderTest):
        return None
    names = inspect.signature(pyfuncitem.obj).parameters
    arguments: dict[str, Any] = {name: given[name] for name in names if name in given}
    prove(pyfuncitem.stash[CHECKER], pyfuncitem.obj, **arguments)
    return True


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_call(item: pytest.Item) -> None:
    if CHECKER in item.stash and (reason := _reason_to_skip(item)):
        pytest.skip(reason)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(
    item: pytest.Item, call: pytest.CallInfo[None]
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    """Decide the test's status, and send its results along with its report."""
    if call.when != "call" or CHECKER not in item.stash:
        return (yield)
    checker, config, name = item.stash[CHECKER], item.config, name_of(item)
    results, error = checker.results, call.excinfo
    is_the_drivers = checker.new_findings and error and error.errisinstance(AssertionError)
    if is_the_drivers and error:
        error.traceback = error.traceback[:0]  # never shown, and slow to format
    report = yield
    if report.failed and not is_the_drivers:
        return report  # our own failure, which the session reports as such
    results.strict = config.option.gl_strict
    skip_reason = str(call.excinfo.value) if report.skipped and call.excinfo else ""
    baselines = config.stash[BASELINES]
    listed, is_a_flake = baselines.tests.get(name), name in baselines.flakes
    status, relevant = status_of(results, checker.clauses, listed, skip_reason, is_a_flake)
    stale = f"Stale baseline entry: {name} is listed as {listed}, and no longer fails."
    if is_unexpected_pass(results, status, listed) and not is_a_flake:
        results.notes.append(stale)
        if baselines.passes_fail:
            status, results.unexpected_passes = statuses.UNEXPECTED_PASS, [name]
    findings = [finding.id for finding in results.findings]
    test = statuses.TestResult(
        name, status, report.duration, list(checker.clauses), findings, skip_reason
    )
    results.tests.append(test)
    if status == statuses.UNEXPECTED_PASS:
        report.outcome, report.longrepr = "failed", stale
    elif status in (statuses.EXPECTED_FAIL, statuses.KNOWN_FLAKE):
        report.outcome, report.longrepr = "skipped", None
        report.wasxfail = ", ".join(finding.name for finding in relevant)
    elif status not in (statuses.PASS, statuses.SKIP):
        report.outcome = "failed"
        report.longrepr = "\n\n".join(
            format_finding(replace(each, id=each.name), results, None) for each in relevant
        )
        report.gl_failing = [each.id for each in relevant]  # type: ignore[attr-defined]
    report.gl_results = to_plain(results)  # type: ignore[attr-defined]
    return report
