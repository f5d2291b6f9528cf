import json

import pytest
from django.core.management import CommandError, call_command

from tests.support import maps


@pytest.fixture
def run(db, capsys):
    def run(*args):
        call_command(*map(str, args))
        return capsys.readouterr().out

    return run


def test_import_streets_prints_a_summary_or_one_json_document(run, tmp_path):
    path = maps.grid({(200, 200): maps.parking(capacity=4)}).write(tmp_path / "town.osm")
    assert "4 in service" in run("import_streets", path, "--region", "town")
    summary = json.loads(run("import_streets", path, "--region", "town", "--json", "--driving-side", "left"))
    assert (summary["spaces"], summary["kept"], summary["warnings"], summary["driving_side"]) == (
        4,
        4,
        [],
        "left",
    )
    assert "overlaps region town" in run("import_streets", path, "--region", "twin")


def test_export_spaces_gives_the_points_in_service(run, load):
    region = load(
        maps.grid({(200, 200): maps.parking(capacity=2, fee="yes"), (200, 400): maps.parking(capacity=1)})
    )
    region.spaces.filter(pk=region.spaces.filter(face__street="Street 1").first().pk).update(closed=True)
    features = json.loads(run("export_spaces", "--region", "town"))["features"]
    assert {f["properties"]["street"]: f["properties"]["paid"] for f in features} == {
        "Street 1": True,
        "Street 2": False,
    }
    assert [f["geometry"]["coordinates"] for f in features] == [
        [s.lon, s.lat] for s in region.spaces.in_service().order_by("id")
    ]
    assert len(json.loads(run("export_spaces", "--region", "town", "--all"))["features"]) == 3


def test_configure_region_lists_the_choices(run, region):
    with pytest.raises(CommandError, match=r"policy: 'foo' is not one of .*fpa2"):
        run("configure_region", "--region", "town", "policy=foo")


def test_configure_region_changes_settings(run, region):
    run("configure_region", "--region", "town", "policy=greedy", "parallel_length_m=6")
    region.refresh_from_db()
    assert (region.policy, region.curb_settings.parallel_length_m) == ("greedy", 6)


@pytest.mark.parametrize(
    "change", ["policy=best", "notice_s=nan", "notice_s=-1", "notice_s=", "time_zone=Mars", "slug=x"]
)
def test_configure_region_refuses_a_bad_setting_by_name(run, region, change):
    with pytest.raises(CommandError, match=change.split("=")[0]):
        run("configure_region", "--region", "town", change)


def test_an_unknown_region_is_refused_with_the_known_ones(run, region):
    with pytest.raises(CommandError, match="The regions are: town"):
        run("export_spaces", "--region", "city")
