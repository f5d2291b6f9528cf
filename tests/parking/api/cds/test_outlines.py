import numpy as np
import pytest
import shapely
from shapely.geometry import shape

from parking.api.cds.feed.curbs import whole_feed
from parking.importers.regions import import_streets
from parking.models import Region, Space
from tests.support import maps, services


def assert_apart(region):
    data = whole_feed(region)["data"]
    zones, spaces = (
        np.array([shape(each["geometry"]) for each in data[name]]) for name in ("zones", "spaces")
    )
    for shapes in (zones, spaces):
        assert shapely.is_valid(shapes).all()
        assert shapely.STRtree(shapes).query(shapes, "intersects").shape == (2, len(shapes))
    by_id = {zone["curb_zone_id"]: outline for zone, outline in zip(data["zones"], zones, strict=True)}
    assert shapely.contains([by_id[space["curb_zone_id"]] for space in data["spaces"]], spaces).all()
    assert len(spaces) == region.spaces.in_service().count() > 20


@pytest.mark.parametrize("scatter_m", [0, 0.5, 3])
def test_nothing_overlaps_on_a_bend_or_where_spaces_are_crowded(load, scatter_m):
    streets, random = maps.Map(), np.random.default_rng(4)
    bend = [(round(25 * np.cos(angle), 1), round(25 * np.sin(angle), 1)) for angle in np.linspace(0, 4.5, 14)]
    streets.street([(25, -60), *bend], {"parking:both": "lane"})
    region = load(streets)
    for space in list(region.spaces.order_by("id"))[::2] if scatter_m else ():
        xy = maps.metres(space.lat, space.lon) + random.normal(0, scatter_m, 2) * random.integers(2)
        space.pk, (space.lat, space.lon) = None, maps.point(*xy)
        space.orientation = random.choice(["parallel", "perpendicular"])
        Space.objects.bulk_create([space])
    Region.objects.renew_inventory()
    assert_apart(Region.objects.get())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["berlin_borsigwalde", "helsinki_centre"])
def test_nothing_overlaps_in_a_real_town(db, name):
    import_streets(services.sample(f"osm/{name}.osm.pbf"), "town")
    assert_apart(Region.objects.get())
