"""The pytest plugin: options, the ``bench`` fixture, and the outcome of each test."""

import tempfile
from collections.abc import Generator, Iterator
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis.configuration import set_hypothesis_home_dir

from conformance import options
from conformance.bench import Bench
from conformance.drivers import DriverUnavailable, open_driver
from conformance.findings import entry_points
from conformance.findings.baseline_options import Baselines
from conformance.investigation import Investigator
from conformance.outcome import is_unexpected_pass, status_of
from conformance.session import Recorder
from reference.clauses import CLAUSES
from reference.errors import InputError
from reports import results as statuses
from reports.storage import to_json
from reports.terminal import format_finding

SUITE = Path(__file__).resolve().parent / "suite"
BENCH = pytest.StashKey[Bench]()
INVESTIGATOR = pytest.StashKey[Investigator]()
BASELINES = pytest.StashKey[Baselines]()


def pytest_addoption(parser: pytest.Parser) -> None:
    options.add_options(parser.getgroup("glfeedback").addoption, *options.OPTIONS)


def _runs_the_suite(config: pytest.Config) -> bool:
    """The project's own tests load this plugin too, and need no driver from it."""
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
        investigator = Investigator(driver, baseline=baselines.findings, modes=modes)
        config.stash[INVESTIGATOR] = investigator
        if not hasattr(config, "workerinput"):
            config.pluginmanager.register(Recorder(config, investigator, baselines))
    except (InputError, DriverUnavailable) as error:
        raise pytest.UsageError(str(error)) from None


def name_of(item: pytest.Item) -> str:
    """The test's id, which is the same in a checkout and installed."""
    return f"conformance/suite/{item.path.name}::{item.name}"


def clauses_of(item: pytest.Item) -> tuple[str, ...]:
    marked = (clause for mark in item.iter_markers("clauses") for clause in mark.args)
    return tuple(dict.fromkeys(marked))


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    modes = options.chosen_modes(config.option)

    def is_wanted(item: pytest.Item) -> bool:
        clauses = clauses_of(item)
        is_of_both = not clauses or entry_points.CLAUSE in clauses
        return is_of_both or any(CLAUSES[clause].mode in modes for clause in clauses)

    if unwanted := [item for item in items if not is_wanted(item)]:
        config.hook.pytest_deselected(items=unwanted)
        items[:] = filter(is_wanted, items)


@pytest.fixture
def bench(request: pytest.FixtureRequest) -> Iterator[Bench]:
    config, item = request.config, request.node
    name, option = name_of(item), config.option
    investigator = config.stash[INVESTIGATOR]
    item.stash[BENCH] = Bench(
        investigator, name, clauses_of(item), option.gl_profile, option.gl_seed
    )
    yield item.stash[BENCH]
    del item.stash[BENCH]


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_call(item: pytest.Item) -> None:
    if BENCH in item.stash:
        baselines, name = item.config.stash[BASELINES], name_of(item)
        if baselines.tests.get(name) == statuses.SKIP:
            pytest.skip("the baseline skips it")
        if name in baselines.skips:
            pytest.skip("--gl-skips lists it")


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(
    item: pytest.Item, call: pytest.CallInfo[None]
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    """Decide the test's status, and send its results along with its report."""
    report = yield
    if call.when != "call" or BENCH not in item.stash:
        return report
    bench, config, name = item.stash[BENCH], item.config, name_of(item)
    results = bench.results
    if report.failed and not (
        bench.new_findings and call.excinfo and call.excinfo.errisinstance(AssertionError)
    ):
        return report  # our own failure, which the session reports as such
    results.strict = config.option.gl_strict
    skip_reason = str(call.excinfo.value) if report.skipped and call.excinfo else ""
    baselines = config.stash[BASELINES]
    listed, is_a_flake = baselines.tests.get(name), name in baselines.flakes
    status, relevant = status_of(results, bench.clauses, listed, skip_reason, is_a_flake)
    stale = f"Stale baseline entry: {name} is listed as {listed}, and no longer fails."
    if is_unexpected_pass(results, status, listed) and not is_a_flake:
        results.notes.append(stale)
        if baselines.passes_fail:
            status, results.unexpected_passes = statuses.UNEXPECTED_PASS, [name]
    findings = [finding.id for finding in results.findings]
    test = statuses.TestResult(
        name, status, report.duration, list(bench.clauses), findings, skip_reason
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
    report.gl_results = to_json(results)  # type: ignore[attr-defined]
    return report
