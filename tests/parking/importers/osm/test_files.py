import bz2
import gzip
import json

import osmium
import pytest

from parking.importers.osm import files
from parking.importers.osm.streets import read_streets
from parking.lib.errors import Refusal
from tests.support import maps
from tests.support.services import sample

FORMATS = ["osm", "osm.gz", "osm.bz2", "osm.pbf", "json", "geom.json"]


def town():
    town = maps.grid({(200, 200): maps.parking(fee="yes") | {"name": "Große Straße"}})
    town.node((300, 195), {"emergency": "fire_hydrant"})
    members = [("way", 1, "from"), ("node", town.node((200, 0)), "via"), ("way", 8, "to")]
    town.relation(members, {"type": "restriction", "restriction": "no_left_turn"})
    town.way([(50, 50), (90, 50), (90, 90), (50, 90), (50, 50)], {"amenity": "parking", "fee": "yes"})
    town.node((500, 20), {"amenity": "parking", "access": "yes", "addr:postcode": "13509"})
    for x, tags in (
        (250, {"amenity": "parking", "access": "yes"}),
        (450, {"highway": "pedestrian", "name": "Plaza"}),
    ):
        outline = town.way([(x, 450), (x + 40, 450), (x + 40, 490), (x, 450)], {})
        town.relation([("way", outline, "outer")], {"type": "multipolygon"} | tags)
    return town


def overpass(town, geometry=False):
    at = {
        number: {"lat": maps.point(*xy).lat, "lon": maps.point(*xy).lon} for xy, number in town.nodes.items()
    }
    elements = [
        {"type": "node", "id": number, "tags": tags} | at[number]
        for number, tags in town.node_tags.items()
        if tags or not geometry
    ]
    for number, (nodes, tags) in enumerate(town.ways, 1):
        shape = {"geometry": [at[node] for node in nodes]} if geometry else {}
        elements.append({"type": "way", "id": number, "nodes": nodes, "tags": tags} | shape)
    for number, (members, tags) in enumerate(town.relations, 1):
        listed = [{"type": kind, "ref": ref, "role": role} for kind, ref, role in members]
        elements.append({"type": "relation", "id": number, "members": listed, "tags": tags})
    return json.dumps({"elements": elements}, ensure_ascii=False)


def saved(folder, suffix):
    path, xml = folder / f"saved.{suffix}", town().xml().encode()
    if suffix == "osm.pbf":
        with osmium.SimpleWriter(path) as writer:
            for item in osmium.FileProcessor(osmium.io.FileBuffer(xml, "osm")):
                writer.add(item)
    elif suffix.endswith("json"):
        path.write_text(overpass(town(), geometry="geom" in suffix), encoding="utf-8")
    else:
        path.write_bytes({"osm": bytes, "osm.gz": gzip.compress, "osm.bz2": bz2.compress}[suffix](xml))
    return path


def gist(found):
    streets = found.network.streets
    where = found.spaces.xy.round(2).tolist()
    named = streets.name.tolist(), sorted(found.places), found.car_parks
    return where, found.rules, found.segment_keys, streets.forbidden, named, found.warnings


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_format_gives_the_same_result_whatever_the_file_is_called(read, tmp_path, suffix):
    found = read_streets(saved(tmp_path, suffix).rename(tmp_path / "download"))
    assert gist(found) == gist(read(town()))
    assert (len(found.spaces), len(found.network.streets.forbidden)) == (34, 1)
    assert len(found.car_parks) == 3 and {"Plaza", "13509"} < {place.name for place in found.places}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("as_text", [maps.Map.xml, overpass])
def test_a_byte_order_mark_changes_nothing(read, tmp_path, encoding, as_text):
    (tmp_path / "resaved").write_text(as_text(town()).replace(' encoding="UTF-8"', ""), encoding=encoding)
    assert gist(read_streets(tmp_path / "resaved")) == gist(read(town()))


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("share", [0.3, 0.7, 0.99])
def test_a_truncated_file_is_refused(tmp_path, suffix, share):
    path = saved(tmp_path, suffix)
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * share)])
    with pytest.raises(Refusal, match="cut short"):
        read_streets(path)


def test_a_pbf_file_that_ends_inside_the_length_of_its_last_block_is_refused(tmp_path):
    path = saved(tmp_path, "osm.pbf")
    data = path.read_bytes()
    path.write_bytes(data[: data.rindex(b"\n\x07OSMData") - 2])
    with pytest.raises(Refusal, match="cut short"):
        read_streets(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"lat,lon\n52.5,13.4\n", "not an OpenStreetMap extract"),
        (b"<html><body>Too many requests</body></html>", "not an OpenStreetMap extract"),
        (b'<osmChange version="0.6"></osmChange>', "not an OpenStreetMap extract"),
        (b'{"type": "FeatureCollection", "features": []}', "GeoJSON"),
        (b'{"elements": [], "remark": "runtime error: Query timed out"}', "Query timed out"),
        (b'<osm generator="Overpass API"><remark>runtime error: no memory</remark></osm>', "no memory"),
        (b'{"elements": [{"type": "node", "id": 1, "lat": 95, "lon": 0}]}', "not on Earth"),
        (b'{"elements": [{"type": "Way", "id": 1, "nodes": [1, 2]}]}', "Element 1 .* its type is 'Way'"),
        (b'{"elements": [], "name": "Stra\xdfe"}', "Save it as UTF-8"),
        (b'{"elements": [], "name": "Stra\xc3', "cut short"),
        (b'<?xml version="1.0" encoding="windows-1252"?><osm version="0.6"></osm>', "Save it as UTF-8"),
        (b'<osm version="0.6"></osm>', "any street that a car may use"),
    ],
)
def test_a_wrong_file_is_refused_with_the_cause(tmp_path, content, cause):
    (tmp_path / "town.osm").write_bytes(content)
    with pytest.raises(Refusal, match=cause):
        read_streets(tmp_path / "town.osm")


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(Refusal, match="Cannot open"):
        read_streets(tmp_path / "absent.osm")


@pytest.mark.parametrize(
    ("name", "infer", "time_zone", "on_left", "least_spaces"),
    [
        ("berlin_borsigwalde.osm.pbf", False, "Europe/Berlin", False, 7000),
        ("berlin_neukoelln_small.osm", False, "Europe/Berlin", False, 280),
        ("helsinki_centre.osm.pbf", False, "Europe/Helsinki", False, 1100),
        ("manhattan_midtown.osm.pbf", True, "America/New_York", False, 10_000),
        ("portland_central.osm.pbf", True, "America/Los_Angeles", False, 10_000),
        ("columbus.osm.pbf", False, "America/New_York", False, 0),
        ("porto_metro.osm.pbf", False, "Europe/Lisbon", False, 0),
        ("leeds_small.osm", True, "Europe/London", True, 50),
        ("rajahmundry_overpass_geom.json", True, "Asia/Kolkata", True, 10_000),
    ],
)
@pytest.mark.slow
def test_a_real_extract_reads_with_its_time_zone_and_driving_side(
    name, infer, time_zone, on_left, least_spaces
):
    found = read_streets(sample(f"osm/{name}"), infer_spaces=infer)
    assert (found.clock.time_zone, found.network.streets.drives_on_left) == (time_zone, on_left)
    assert found.in_service.sum() >= least_spaces


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress])
@pytest.mark.parametrize("start", [b"{", b"<osm>"])
def test_a_small_file_that_unpacks_to_far_more_is_refused(tmp_path, monkeypatch, pack, start):
    monkeypatch.setattr(files, "_MOST_UNPACKED_MB", 1)
    (tmp_path / "map").write_bytes(pack(start + b" " * 2**21))
    with pytest.raises(Refusal, match="map unpacks to more than 1 MB"):
        files.read_extract(tmp_path / "map")
