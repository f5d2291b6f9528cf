import os

import pytest
from django.utils import translation
from hypothesis import HealthCheck, settings

from parking.importers.regions import ImportOptions, import_streets
from parking.models import Region
from parking.trips import server_load
from tests.support import lists, maps

pytest_plugins = ["tests.support.browser"]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("browser")
        if item.get_closest_marker("processes"):
            item.add_marker("slow")


def pytest_sessionfinish(session):
    """Where everything is meant to be present, as in CI, a skip is a failure."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if reporter and reporter.stats.get("skipped") and os.environ.get("FPS_TEST_NO_SKIPS"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(autouse=True)
def _english():
    """A request leaves its language active in the thread."""
    translation.deactivate()


@pytest.fixture(autouse=True)
def _idle_server(monkeypatch):
    monkeypatch.setattr(server_load, "load", server_load.Load())


@pytest.fixture
def load(db, tmp_path):
    """Imports a map, and returns its region."""

    def load(town, slug="town", settings=None, **options):
        import_streets(town.write(tmp_path / "town.osm"), slug, ImportOptions(**options))
        Region.objects.filter(slug=slug).update(**settings or {"slug": slug})
        return Region.objects.get(slug=slug)

    return load


@pytest.fixture
def put(region, tmp_path):
    """Imports a list of spaces into the region, and returns the summary."""
    return lists.importer(tmp_path)


@pytest.fixture
def region(load):
    """Four spaces on the south side of the middle block, and four a block to the north."""
    blocks = {(200, 200): maps.parking(capacity=4), (200, 400): maps.parking(capacity=4)}
    return load(maps.grid(blocks), settings={"first_guess": "quiet"})
