"""A whole trip over HTTP on real streets: embedded, and on PostgreSQL with gunicorn, beat and a worker."""

import json

import pytest

from tests.support import services
from tests.support.sites import Phone, prepared

pytestmark = pytest.mark.processes
PLACES = {
    "berlin_borsigwalde": ([], {"lat": 52.5835, "lon": 13.3050}, {"lat": 52.5700, "lon": 13.3300}),
    "manhattan_midtown": (
        ["--infer-spaces"],
        {"lat": 40.7549, "lon": -73.9840},
        {"lat": 40.7400, "lon": -74.0020},
    ),
}


@pytest.mark.parametrize("mode", ["embedded", "full"])
def test_a_driver_goes_from_request_to_leaving(mode, tmp_path):
    files = {name: services.sample(f"osm/{name}.osm.pbf") for name in PLACES}
    with prepared(mode, tmp_path) as site:
        for name, (flags, _, _) in PLACES.items():
            assert json.loads(
                site.run("import_streets", files[name], "--region", name, "--json", *flags).stdout
            )["spaces"]
        site.start_full() if mode == "full" else site.start_embedded()
        for _, door, home in PLACES.values():
            make_trip(site.url, door, home)
        assert not any("Traceback" in site.log(name) for name in site.processes)


def make_trip(url, door, home):
    phone, wishes = Phone(url), {"allow_paid": True, "stay_minutes": 20}
    answer = phone.ask(home, door, **wishes)
    assert (answer["state"], answer["space"]) == ("WAIT", None)

    lon, lat = answer["route"]["geometry"]["coordinates"][-1]
    assert phone.call("position", lat=lat, lon=lon)["state"] in ("READY", "ASSIGNED")
    first = phone.await_state("ASSIGNED")["space"]
    assert phone.call("taken", space=first["id"])["state"] == "READY"
    second = phone.await_state("ASSIGNED")["space"]
    assert second["id"] != first["id"]

    assert phone.call("parked", space=second["id"])["walk"]["distance_m"] > 0
    assert phone.call("left")["state"] == "DONE"
    follower = Phone(url)
    follower.ask({"lat": lat, "lon": lon}, {"lat": second["lat"], "lon": second["lon"]}, **wishes)
    assert follower.await_state("ASSIGNED")["space"]["id"] == second["id"]
