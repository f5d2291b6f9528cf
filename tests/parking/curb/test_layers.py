import json
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString

from parking.curb import editing
from parking.importers import undoing
from parking.importers.city import sources
from parking.importers.city.records import Choices
from parking.lib.errors import Refusal
from parking.models import Region, RuleProfile, Space, SpaceSource
from parking.models.rule_profile import DAYS
from parking.rules.legality import Parker, may_stay
from parking.rules.stacking import MAP_DISAGREES
from tests.support import maps
from tests.support.maps import metres, point

RUSH = {"restriction__conditional": "no_stopping @ (Mo-Fr 07:00-09:00)"}


def street(**tags):
    return maps.grid({(200, 200): maps.parking(capacity=4, **tags)})


def spots():
    """Of the map's spaces on Street 1."""
    mapped = Space.objects.filter(source="osm", face__street="Street 1", vanished=False).order_by("offset_m")
    return [tuple(metres(space.imported_lat, space.imported_lon)) for space in mapped]


def at(spot):
    """The spaces in service there."""
    return [s for s in Space.objects.in_service() if s.point.distance_m(point(*spot)) < 2]


def legal(spot, hour=11, minutes=60, day=5, needs=(), paying=False):
    """On a day of January 2027. The 5th is a Tuesday."""
    region, parker = Region.objects.get(), Parker(frozenset(needs), paying)
    arrival_s = datetime(2027, 1, day, hour, tzinfo=ZoneInfo(region.time_zone)).timestamp()
    return any(may_stay(s.rule_set.rules, region.clock, parker, arrival_s, minutes * 60) for s in at(spot))


def test_a_meter_list_leaves_the_maps_ban_standing_also_between_its_spaces(load, put):
    load(street(**RUSH, maxstay="2 hours"))
    first, second, *_ = spots()
    between = ((first[0] + second[0]) / 2, first[1])
    put((*first, {"paid": "yes"}), (*between, {"paid": "yes"}))
    for spot in (first, between):
        assert [space.source for space in at(spot)] == ["city"]
        assert legal(spot, paying=True) and not legal(spot)
        assert not legal(spot, 8, paying=True) and not legal(spot, minutes=180, paying=True)


def test_a_list_overrides_the_maps_fee_and_limit_only_by_stating_them(load, put):
    load(street(fee="yes", maxstay="1 hour"))
    silent, free, longer, _ = spots()
    put((*silent, {}), (*free, {"paid": "no"}), (*longer, {"max stay": "4 hours"}))
    assert [legal(spot) for spot in (silent, free, longer)] == [False, True, False]
    assert [legal(spot, minutes=180, paying=True) for spot in (silent, free, longer)] == [False, False, True]


def test_the_maps_ban_holds_where_the_map_has_no_spaces(load, put):
    load(maps.grid({(0, 0): {"parking:left:restriction:conditional": RUSH["restriction__conditional"]}}))
    put((100, 4, {"paid": "no"}), (100, -4, {"paid": "no"}))
    assert [legal((100, 4), 8), legal((100, 4)), legal((100, -4), 8)] == [False, True, True]


def test_a_listed_space_where_the_map_allows_no_stopping_is_held_back(load, put):
    load(maps.grid({(0, 0): {"parking:left": "no", "parking:left:restriction": "no_stopping"}}))
    assert put((100, 4, {}), (100, -4, {}), preview=True)["held_back"] == 1
    put((100, 4, {}), (100, -4, {}))
    assert [s.rule_set.unreadable for s in Space.objects.current().order_by("id")] == [MAP_DISAGREES, ""]


def test_a_second_list_makes_a_bay_a_disabled_one_until_it_is_removed(put):
    put((50, 4, {"paid": "no"}), (56, 4, {"paid": "no"}))
    (bay,) = at((50, 4))
    put((51, 4.5, {}), name="badges", kind="disabled")
    assert at((50, 4)) == [bay]
    assert [legal((50, 4)), legal((50, 4), needs=["disabled"]), legal((56, 4))] == [False, True, True]
    undoing.remove_source(SpaceSource.objects.get(name="badges"))
    assert at((50, 4)) == [bay] and legal((50, 4))


def test_a_lists_no_parking_takes_another_lists_space_and_its_removed_meter_only_that_meter(put):
    put((50, 4, {}), (80, 4, {}), (100, 4, {}), (120, 4, {}), name="bays")
    gone, new = {"status": "removed"}, {"status": "active"}
    put((51, 4, {"kind": "no parking"}), (81, 4, gone), (100, 4, gone), (120, 4, gone), (120, 4, new))
    assert [len(at((x, 4))) for x in (50, 80, 100, 120)] == [0, 1, 0, 1]


def test_a_file_may_only_take_spaces_away(put):
    spot = spots()[0]
    assert put((*spot, {"kind": "no parking"}), name="bans")["newly_replaced"] == 1
    put((50, 4, {"status": "active"}))
    assert put((50, 4, {"status": "removed"}), named=False)["retired"] == 1
    assert at(spot) == at((50, 4)) == []
    with pytest.raises(Refusal, match="No row gives a space"):
        put((50_000, 4, {"kind": "no parking"}))


def put_zones(folder, *zones, more_pages=False):
    """Each zone is a spot, a rule and further fields."""
    data = {"zones": [], "policies": []}
    for (x, y), rule, fields in zones:
        corners = [point(x + dx, y + dy)[::-1] for dx, dy in ((-3, -1), (3, -1), (3, 1), (-3, 1), (-3, -1))]
        shape, name = {"type": "Polygon", "coordinates": [corners]}, f"at {x:.0f}"
        data["zones"].append({"curb_zone_id": name, "geometry": shape, "curb_policy_ids": [name]} | fields)
        data["policies"].append({"curb_policy_id": name, "priority": 1, "rules": [rule]})
    links = {"links": {"next": "https://example.org/zones?page=2"}} if more_pages else {}
    (path := folder / "feed.json").write_text(json.dumps({"version": "1.1", "data": data} | links))
    sources.import_spaces(path, Region.objects.get(), "feed", Choices())


def test_a_zone_governs_the_maps_spaces_only_between_its_dates(region, tmp_path, time_machine):
    time_machine.move_to("2027-01-01")
    start_ms, end_ms = (datetime(2027, 1, day, tzinfo=UTC).timestamp() * 1000 for day in (10, 15))
    dates, brief = {"start_date": start_ms, "end_date": end_ms}, {"activity": "parking", "max_stay": 15}
    banned, limited, *_ = spots()
    put_zones(
        tmp_path,
        (banned, {"activity": "no stopping"}, dates),
        (limited, brief, dates),
        ((50, 4), brief, dates),
    )
    for spot in (banned, limited):
        assert [legal(spot, day=day) for day in (5, 12, 19)] == [True, False, True]
    assert [legal((50, 4), day=day, minutes=10) for day in (5, 12, 19)] == [False, True, False]
    undoing.undo_last_import(Region.objects.get())
    assert legal(banned, day=12)


def test_one_page_of_a_feed_retires_only_the_zones_that_it_bans_or_ends(region, tmp_path):
    allowed, three = {"activity": "parking"}, [(50, 4), (80, 4), (110, 4)]
    put_zones(tmp_path, *((spot, allowed, {}) for spot in three))
    changed = (three[0], {"activity": "no parking"}, {}), (three[1], allowed, {"end_date": 1.7e12})
    put_zones(tmp_path, *changed, more_pages=True)
    assert [len(at(spot)) for spot in three] == [0, 0, 1]


def two_hours():
    profile = RuleProfile.objects.create(name="Two hours")
    profile.lines.create(days=DAYS, max_stay_minutes=120)
    return profile


def edit_each(four):
    edits = {"retired": True}, {"closed": True}, {"kind": "disabled"}, {"profile": two_hours()}
    for spot, edit in zip(four, edits, strict=True):
        editing.change(at(spot), **edit)


def assert_edited(four):
    assert [len(at(spot)) for spot in four] == [0, 0, 1, 1]
    assert [legal(four[2]), legal(four[2], needs=["disabled"])] == [False, True]
    assert [legal(four[3]), legal(four[3], minutes=180)] == [True, False]


def test_staffs_edits_outlast_a_list_that_comes_and_goes(put):
    edit_each(four := spots())
    put(*((x + 1, y, {}) for x, y in four))
    assert_edited(four)
    assert at(four[3])[0].source == "city"
    undoing.undo_last_import(Region.objects.get())
    assert_edited(four)


def test_edits_of_a_lists_spaces_stay_when_it_is_removed_and_pass_to_the_next(put):
    for four, name in ((spots(), "over the map"), ([(x, 4) for x in (50, 56, 62, 68)], "alone")):
        RuleProfile.objects.update(name=name)
        put(*((*spot, {}) for spot in four), name=name)
        edit_each(four)
        undoing.remove_source(SpaceSource.objects.get(name=name))
        if name == "over the map":
            assert_edited(four)
        put(*((x - 1.5, y, {}) for x, y in four), name=f"{name} 2")
        assert_edited(four)


def test_an_edit_that_staff_took_back_does_not_return_with_an_old_list(put):
    spot = spots()[0]
    put((*spot, {}))
    editing.change(at(spot), closed=True)
    undoing.remove_source(SpaceSource.objects.get())
    editing.change(list(Space.objects.current().filter(closed=True)), closed=False)
    undoing.undo_last_import(Region.objects.get())
    assert [space.source for space in at(spot)] == ["city"]


def test_bringing_back_a_retired_space_gives_one_space(put):
    spot = spots()[0]
    put((*spot, {}))
    editing.change(retired := at(spot), retired=True)
    put((*spot, {}))
    assert at(spot) == []
    editing.change(retired, retired=False)
    assert at(spot) == retired


def test_a_moved_space_stays_moved_and_takes_the_rules_of_the_list_at_its_old_spot(put):
    x, y = spots()[0]
    (moved,) = at((x, y))
    editing.move_to(moved, point(x + 12, y))
    put((x, y, {"paid": "yes"}))
    assert (at((x, y)), at((x + 12, y)), legal((x + 12, y))) == ([], [moved], False)


def test_a_move_outlasts_the_list_whose_space_was_moved(put):
    (x, y), (other_x, _), next_door, _ = spots()
    put((x, y, {}), (other_x, y, {}))
    editing.move_to(*at((x, y)), point(x + 12, y))
    Space.objects.filter(pk=at(next_door)[0].pk).update(replaced=True)  # lets the move through
    editing.move_to(*at((other_x, y)), point(*next_door))
    undoing.remove_source(SpaceSource.objects.get())
    assert [len(at(spot)) for spot in ((x, y), (x + 12, y), (other_x, y), next_door)] == [0, 1, 0, 1]


def test_no_parking_on_the_middle_of_a_street_takes_both_sides(load, put):
    load(maps.grid({(200, 200): maps.parking("both", capacity=4)}))
    before, (x, _) = Space.objects.in_service().count(), spots()[0]
    put((x, 200, {"kind": "no parking"}), (50, 4, {}))
    assert Space.objects.in_service().filter(source="osm").count() == before - 2


def test_a_space_that_staff_drew_obeys_the_maps_ban_and_a_lists_fee(load, put):
    region = load(
        maps.grid({(0, 0): {"parking:left:restriction:conditional": RUSH["restriction__conditional"]}})
    )
    (drawn,), _ = editing.add_row(region, LineString([point(x, 4)[::-1] for x in (97, 103)]), "parallel")
    assert legal((100, 4)) and not legal((100, 4), 8)
    put((100, 4, {"paid": "yes"}))
    assert at((100, 4)) == [drawn] and not legal((100, 4))


def test_a_kind_that_staff_give_leaves_a_timed_ban_standing(load):
    load(street(**RUSH, access="no", disabled="designated"))
    first, second, *_ = spots()
    editing.change(at(first), kind="general")
    editing.change(at(second), kind="charging")
    assert [legal(first), legal(first, 8)] == [True, False]
    assert [legal(second, hour, needs=["charging"]) for hour in (11, 8)] == [True, False]


def test_reading_an_older_import_again_gives_its_spaces_the_edits_beneath(put):
    spot = spots()[0]
    (mapped,) = at(spot)
    put((*spot, {}), (50, 4, {}))
    editing.change(at((50, 4)), closed=True)
    Space.objects.update(covered_by=None)
    Space.objects.filter(pk=mapped.pk).update(closed=True)
    SpaceSource.objects.update(read_again=True)
    put((*spot, {}), (50, 4, {}))
    assert (at(spot), at((50, 4)), SpaceSource.objects.get().read_again) == ([], [], False)


# None of these says outright that a fee, a limit or a reservation is lifted.
CELLS = st.fixed_dictionaries(
    {},
    optional={
        "paid": st.sampled_from(["yes", "n/a", "ask the warden"]),
        "max stay": st.sampled_from(["30 min", "2 hours unless the lamp is lit"]),
        "no parking hours": st.sampled_from(["Mon-Fri 16:00-18:00", "Sun", "when it snows a lot, or not"]),
        "kind": st.sampled_from(["disabled", "no parking", "hovercraft"]),
    },
)
LISTS = st.lists(st.dictionaries(st.integers(0, 3), CELLS, min_size=1), min_size=2, max_size=3)
EDITS = st.sampled_from([{}, {"closed": True}, {"retired": True}, {"kind": "loading"}])
TRIALS = [
    {"day": day, "hour": hour, "minutes": minutes, "paying": paying, "needs": needs}
    for day, hour in ((5, 8), (5, 11), (5, 16), (10, 11))
    for minutes, paying, needs in ((20, False, ()), (20, True, ()), (90, True, ()), (20, True, ["disabled"]))
]


@pytest.mark.parametrize("tags", [RUSH, {"fee": "yes", "maxstay": "1 hour"}], ids=["ban", "terms"])
@settings(max_examples=8)
@given(lists=LISTS, edit=EDITS, data=st.data())
def test_no_order_of_imports_makes_a_space_legal_that_was_not(load, put, tags, lists, edit, data):
    def offers():
        region, spaces = Region.objects.get(), [at(spot) for spot in four]
        assert max(map(len, spaces)) <= 1
        zone = ZoneInfo(region.time_zone)
        return {
            (place, number)
            for place, there in enumerate(spaces)
            for space in there
            for number, trial in enumerate(TRIALS)
            if may_stay(
                space.rule_set.rules,
                region.clock,
                Parker(frozenset(trial["needs"]), trial["paying"]),
                datetime(2027, 1, trial["day"], trial["hour"], tzinfo=zone).timestamp(),
                trial["minutes"] * 60,
            )
        }

    ends = []
    for order in (range(len(lists)), data.draw(st.permutations(range(len(lists))))):
        with transaction.atomic():
            load(street(**tags))
            four = spots()
            editing.change(at(four[0]), **edit)
            before = offers()
            assert before
            for number in order:
                rows = [(*four[place], cells) for place, cells in lists[number].items()]
                put(*rows, (50 + 10 * number, 4, {}), name=f"list {number}")
                now = offers()
                assert now <= before
                before = now
            load(street(**tags))
            assert offers() == before
            ends.append(before)
            transaction.set_rollback(True)
    assert ends[0] == ends[1]
