import pytest

from parking.occupancy import estimate
from tests.support import activity


@pytest.fixture
def take(region, put, tmp_path, monkeypatch):
    """Imports lines as a file. Its `refits` are the regions whose estimate was renewed."""
    put(*activity.SPACES)
    region.refresh_from_db()
    take = activity.importer(tmp_path)
    take.refits = []
    monkeypatch.setattr(estimate, "refit", take.refits.append)
    return take
