import gc

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings
from hypothesis.internal.conjecture import providers

from kutay.runtime.collector import collect_as_a_service
from kutay.runtime.compiling import compile_all
from solvers.cranes.anneal import Annealer
from solvers.sequencing.candidate import Candidate
from tests import once  # noqa: F401 (before the other processes start)
from tests.examples import THOROUGH

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# Hypothesis also draws the constants of whichever modules are loaded, so examples would vary with the tests' order.
providers._get_local_constants = providers.Constants
collect_as_a_service()


def pytest_collection_finish():
    gc.freeze()  # the modules and tests stay to the end


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail any test that would be skipped")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"skipping is forbidden: {report.longrepr}"
    return report


@pytest.fixture
def short_rounds(monkeypatch):
    """For tests that need sound plans, and not good ones: each round of a search makes a tenth of its trials."""
    improve, run = Candidate.improve, Annealer.run

    def improve_briefly(candidate, freedom, trials, *more):
        return improve(candidate, freedom, trials // 10 + 1, *more)

    def run_briefly(annealer, heat, trials, seed):
        run(annealer, heat, trials // 10, seed)

    monkeypatch.setattr(Candidate, "improve", improve_briefly)
    monkeypatch.setattr(Annealer, "run", run_briefly)


def pytest_collection_modifyitems(items):
    """Property-based tests of whole calls ask only that each plan is sound. CI gives them full rounds all the same."""
    for item in () if THOROUGH else items:
        if is_hypothesis_test(item.obj) and not item.get_closest_marker("full_rounds"):
            item.fixturenames.insert(0, "short_rounds")


@pytest.fixture(scope="session", autouse=True)
def _one_thread():
    """The tests keep every core busy, so a search has one thread unless it asks for more."""
    with pytest.MonkeyPatch.context() as patch:
        for module in ("solvers.engine.search", "kutay.jobs.queue"):
            patch.setattr(f"{module}.available_cores", lambda: 1)
        yield


@pytest.fixture(scope="session", autouse=True)
def _compiled():
    compile_all()
