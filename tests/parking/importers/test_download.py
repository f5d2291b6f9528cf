import json
from urllib.parse import parse_qs

import pytest

from parking.importers import download
from parking.importers.osm.streets import read_streets
from parking.lib.errors import Refusal
from tests.support import maps
from tests.support.stubs import stub

FOUND = json.dumps(
    [{"lat": "52.5", "lon": "13.4", "boundingbox": ["52.3", "52.7", "13.399", "13.401"]}]
).encode()
STREETS = maps.grid({(200, 200): maps.parking(capacity=4)}).xml().encode()


@pytest.fixture
def servers(settings):
    with stub(FOUND) as nominatim, stub(STREETS) as overpass:
        settings.FPS_NOMINATIM_URL, settings.FPS_OVERPASS_URL = nominatim.url, overpass.url
        yield {"Nominatim": nominatim, "Overpass": overpass}


def test_a_place_costs_one_identified_call_to_each_service_and_is_then_cached(servers, tmp_path):
    paths = {download.streets_of(name, tmp_path) for name in ("Mitte, Berlin", " mitte,  BERLIN")}
    assert len(read_streets(paths.pop()).spaces) == 4
    for server in servers.values():
        assert [call.headers["User-Agent"].split()[0] for call in server.calls] == ["free-parking-system"]


def test_it_says_which_place_it_found_also_from_the_cache(servers, tmp_path):
    named = {"display_name": "Berlin, Coös County, United States", "addresstype": "city_district"}
    servers["Nominatim"].body, said = json.dumps([json.loads(FOUND)[0] | named]), []
    for _ in range(2):
        download.streets_of("Berlin", tmp_path, said.append)
    assert said[0] == said[1]
    assert "“Berlin, Coös County, United States” (city district, 0.1 × 44.5 km)" in said[0]
    assert "1.2 × 3.0 km around its centre" in said[0]


@pytest.mark.parametrize(
    ("status", "words"), [(200, "Found “Berlin”"), (503, "the streets kept for “Berlin”")]
)
def test_streets_that_an_earlier_release_kept_are_not_downloaded_again(servers, tmp_path, status, words):
    path, said = download.streets_of("Berlin", tmp_path), []
    path.with_suffix(".txt").unlink()
    servers["Nominatim"].status = status
    assert download.streets_of("Berlin", tmp_path, said.append) == path
    assert (words in said[0], len(servers["Overpass"].calls)) == (True, 1)


def test_the_box_is_neither_huge_nor_tiny(servers, tmp_path):
    download.streets_of("Berlin", tmp_path)
    assert (
        "[bbox:52.48651,13.39114,52.51349,13.40886]"
        in parse_qs(servers["Overpass"].calls[0].body.decode())["data"][0]
    )


@pytest.mark.parametrize(
    ("name", "status", "body", "cause"),
    [
        ("Nominatim", 200, b"[]", "knows no place"),
        ("Nominatim", 200, b"<html>", "cannot be read"),
        ("Nominatim", 403, b"", "refused"),
        ("Overpass", 429, b"", "busy"),
        ("Overpass", 200, b'{"elements": [], "remark": "runtime error: Query timed out"}', "timed out"),
        ("Overpass", 200, STREETS[:-200], "cut short"),
    ],
    ids=range(6),
)
def test_a_failure_is_named_and_neither_retried_nor_cached(servers, tmp_path, name, status, body, cause):
    servers[name].status, servers[name].body = status, body
    with pytest.raises(Refusal, match=cause):
        download.streets_of("Berlin", tmp_path)
    assert (len(servers[name].calls), list(tmp_path.iterdir())) == (1, [])
