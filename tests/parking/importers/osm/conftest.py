import pytest

from parking.importers.osm.streets import read_streets
from tests.support import maps


@pytest.fixture
def read(tmp_path):
    return lambda town, **options: read_streets(town.write(tmp_path / "town.osm"), **options)


@pytest.fixture
def street():
    """A map of one street that runs east from the origin, with a node every 10 m."""

    def street(tags=None, length_m=100):
        town = maps.Map()
        town.street(
            [*((x, 0) for x in range(0, int(length_m), 10)), (length_m, 0)], {"name": "High"} | (tags or {})
        )
        return town

    return street


@pytest.fixture
def places():
    """Where an import's spaces are, in the map's metres, from west to east."""

    def places(found):
        lon, lat = found.network.plane.to_lon_lat(found.spaces.xy).T
        xy = maps.metres(lat, lon)
        return xy[xy[:, 0].argsort()]

    return places
