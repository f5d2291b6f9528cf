import json

import pytest
from django.core.management import CommandError, call_command

from parking.curb.inventory import inventory_of
from parking.importers import undoing
from parking.lib.errors import Refusal
from parking.models import CurbBan, Place, Region, Space, SpaceSource
from tests.support import lists, maps
from tests.support.trips import assigned, fresh, parked

BAN = {"parking:left:restriction:conditional": "no_stopping @ (Mo-Fr 07:00-09:00)"}


def curb():
    """All that a driver meets."""
    columns = "id", "lat", "lon", "face", "offset_m", "rule_set", "external_id"
    return list(Space.objects.in_service().order_by("id").values_list(*columns))


def undo():
    return undoing.undo_last_import(Region.objects.get())


def test_undo_gives_back_the_list_as_it_was_with_its_ids_and_choices(put):
    put(
        (50, 4, {"id": "a", "Cd": "Z"}),
        (60, 4, {"id": "b"}),
        columns={"kind": ["Cd"]},
        values={"Z": "loading"},
    )
    before, source = curb(), SpaceSource.objects.values().get()
    put((53, 4, {"id": "a", "Cd": "Z"}), (90, 4, {"id": "c"}), values={"Z": "paid"})
    assert curb() != before
    assert undo() == {"added": 1, "kept": 1, "retired": 1}
    assert (curb(), SpaceSource.objects.values().get()) == (before, source)
    with pytest.raises(Refusal, match="no import to undo"):
        undo()


def test_undoing_a_first_import_gives_back_the_maps_spaces_and_a_parked_car_keeps_its_own(put, region):
    before = curb()
    put(*((*maps.metres(*space.point), {"paid": "no"}) for space in region.spaces.all()))
    request = parked()
    undo()
    assert (curb(), SpaceSource.objects.get().removed) == (before, True)
    assert fresh(request).space.source == "city"


def test_undo_gives_back_the_streets_with_their_bans_and_places(load, put):
    load(maps.grid({(200, 200): maps.parking(capacity=4), (0, 0): BAN}))
    put((50, 4, {}))

    def everything():
        region = Region.objects.get()
        bans, places = (
            CurbBan.objects.values_list("face", "rule_set"),
            Place.objects.values_list("name", "lat"),
        )
        return curb(), region.box, len(inventory_of(region).curb.network.streets.lines), {*bans}, {*places}

    before = everything()
    load(maps.grid({(200, 400): maps.parking(capacity=2)}, size=5))
    assert all(old != new for old, new in zip(before, everything(), strict=True))
    undo()
    assert everything() == before
    assert assigned().space.face.street == "Street 1"


def test_a_file_with_a_sources_name_and_none_of_its_spaces_is_a_new_source(put):
    def district(x, **more):
        summary = put((x, 4, {"id": 1}), (x + 6, 4, {"id": 2}), **{"name": "export", "named": False} | more)
        return summary["source"], summary["added"], summary["retired"]

    assert district(50) == ("export", 2, 0)
    assert district(62, preview=True) == district(62) == ("export (2)", 2, 0)
    assert [district(50), district(62)] == [("export", 0, 0), ("export (2)", 0, 0)]
    assert district(150, named=True) == ("export", 2, 2)


def test_a_namesake_with_other_columns_is_read_by_its_own(put):
    put((50, 4, {"Cd": "loading"}), named=False, columns={"kind": ["Cd"]})
    assert put((150, 4, {}), named=False)["source"] == "meters (2)"


def test_the_preview_counts_what_the_import_then_does(put, region):
    put((50, 4, {}), name="bays")
    mapped = maps.metres(*region.spaces.filter(source="osm").first().point)
    rows = (*mapped, {"paid": "yes"}), (50, 4, {}), (90, 4, {"no parking hours": "whenever Bob says"})
    before, foreseen = curb(), put(*rows, preview=True)
    assert curb() == before
    assert put(*rows) == foreseen
    names = "added", "newly_replaced", "joined", "held_back", "paid"
    assert [foreseen[name] for name in names] == [3, 1, 1, 1, 1]
    assert len(curb()) == len(before)


def test_the_command_lists_removes_and_undoes(region, tmp_path, capsys):
    def run(*arguments):
        call_command(*arguments, "--region", "town", "--json")
        return json.loads(capsys.readouterr().out)

    (path := tmp_path / "badges.csv").write_text(lists.table((50, 4, {})))
    assert run("import_spaces", path, "--kind", "Disabled")["kinds"] == {"disabled": 1}
    listed = run("sources")
    assert [(each["name"], each["spaces"]) for each in listed["sources"]] == [
        ("OpenStreetMap", 8),
        ("badges", 1),
    ]
    assert listed["undo"] == "the import of badges.csv"
    assert run("sources", "--remove", "badges")["retired"] == 1
    with pytest.raises(CommandError, match=r"no list 'badges'\. Its lists are: none"):
        run("sources", "--remove", "badges")
    assert run("sources", "--undo")["added"] == 1
    with pytest.raises(CommandError, match="not one of these kinds"):
        run("import_spaces", path, "--kind", "nice")
