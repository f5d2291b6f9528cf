import json
import zipfile

import pytest
import time_machine

from parking.importers.city import files, sources
from parking.importers.city.feeds import cds
from parking.importers.city.records import Choices
from parking.lib.errors import Refusal
from tests.support import maps, services
from tests.support.feeds import NO_PARKING, PARKING, feed, instant_s, may, policy, strip, zone

MORNINGS = policy(1, NO_PARKING, {"time_of_day_start": "07:00", "time_of_day_end": "10:00"})
JULY_MS = 1000 * instant_s("2026-07-01")


@pytest.fixture(autouse=True)
def _in_june():
    with time_machine.travel(instant_s("2026-06-01")):
        yield


@pytest.fixture
def saved(tmp_path):
    def saved(document, name="feed.json"):
        (tmp_path / name).write_text(json.dumps(document))
        return tmp_path / name

    return saved


def in_june_and_july(piece, minutes=30):
    return [may(piece.rules, f"2026-{day} 12:00", minutes) for day in ("06-15", "07-15")]


@pytest.mark.parametrize(
    ("dates", "offered"),
    [
        ({"start_date": JULY_MS}, [False, True]),
        ({"start_date": "2026-07-01T00:00"}, [False, True]),
        ({"start_date": 1.7e12, "end_date": JULY_MS}, [True, False]),
    ],
)
def test_a_zone_is_offered_only_between_its_dates(dates, offered):
    (piece,) = cds.read(feed([policy(1, PARKING)], [zone("z", 0, 52, 0, **dates)])).pieces
    assert in_june_and_july(piece) == offered


@pytest.mark.parametrize(
    ("dates", "reason"), [({"start_date": JULY_MS}, "not in force yet"), ({"end_date": 1.7e12}, "removed")]
)
def test_a_ban_that_is_not_in_force_takes_no_space_away(dates, reason):
    reading = cds.read(feed([policy(1, NO_PARKING)], [zone("z", 0, 52, 0, **dates)]))
    assert (reading.reasons, reading.forbidden) == ({reason: 1}, [])


def test_a_zone_and_its_successor_are_one_curb():
    zones = [zone("new", 0, 52, 1, start_date=JULY_MS), zone("old", 0, 52, 0, end_date=JULY_MS)]
    (piece,) = cds.read(feed([policy(1, PARKING), policy(1, PARKING, max_stay=60)], zones)).pieces
    assert piece.external_id == "old"
    assert [in_june_and_july(piece, minutes) for minutes in (30, 90)] == [[True, True], [True, False]]


def test_where_zones_overlap_both_hold_and_no_space_doubles(saved):
    zones = [
        zone("ban", 26, 52, 1),
        zone("all", 0, 52.2, 0),
        zone("across", 0, 52, 0) | {"geometry": strip(0, 52, 4)},
    ]
    result = sources.check(saved(feed([policy(1, PARKING), MORNINGS], zones)), Choices())
    banned = [piece.shape for piece in result.reading.pieces if not may(piece.rules, "2026-06-05 08:00")]
    assert [round(maps.metres(shape.centroid.y, shape.centroid.x)[0]) for shape in banned] == [39]
    assert (result.summary()["spaces"], result.summary()["banned_at_times"]) == (20, 5)


def test_the_drawn_spaces_of_a_zone_get_the_ban_that_lies_on_them():
    document = feed([policy(1, PARKING), MORNINGS], [zone("all", 0, 30, 0), zone("ban", 20, 30, 1)])
    document["data"]["spaces"] = [
        {"curb_space_id": f"s{x}", "curb_zone_id": "all", "geometry": strip(x, x + 5)} for x in (0, 12, 24)
    ]
    found = {piece.external_id: may(piece.rules, "2026-06-05 08:00") for piece in cds.read(document).pieces}
    assert found == {"s0": True, "s12": True, "s24": False}


def test_a_zone_whose_policy_is_missing_is_held_back():
    reading = cds.read(feed([policy(1, PARKING)], [zone("a", 0, 26, 0, "gone"), zone("b", 30, 56, 0)]))
    assert [bool(piece.rules.unread) for piece in reading.pieces] == [True, False]
    assert reading.unread == {"Missing policy": ["gone is not in the feed"]}


def paged(count=3):
    def link(number):
        return f"https://curbs.invalid/zones?page[number]={number}" if 1 <= number <= count else None

    return [
        feed(
            [policy(1, PARKING)],
            [zone(f"z{n}", 30 * n, 30 * n + 26, 0)],
            links={"prev": link(n - 1), "next": link(n + 1)},
        )
        for n in range(1, count + 1)
    ]


def test_pages_read_alike_as_files_a_list_or_a_zip_and_in_any_order(saved, tmp_path):
    first, second, third = (saved(page, f"{number}.json") for number, page in enumerate(paged()))
    with zipfile.ZipFile(archive := tmp_path / "pages.zip", "w") as zipped:
        for path in (third, first, second):
            zipped.write(path, path.name)
    for path, more in (
        (third, [first, second, first]),
        (archive, []),
        (saved(paged()), []),
        (first, [archive]),
    ):
        reading = files.read(path, Choices(), more=more)
        assert (sorted(p.external_id for p in reading.pieces), reading.partial) == (["z1", "z2", "z3"], False)


def test_one_page_retires_nothing_and_the_whole_feed_does(saved, load):
    streets = maps.Map()
    streets.street([(0, 0), (200, 0)])
    region = load(streets)
    for document, spaces in ((paged(), 15), (paged()[0], 15), (paged()[2], 15), (paged(2), 10)):
        sources.import_spaces(saved(document), region, "curbs", Choices())
        assert region.spaces.current().count() == spaces


def test_only_pages_of_a_feed_are_read_together(saved, tmp_path):
    (tmp_path / "meters.csv").write_text("lat,lon\n52.5,13.4\n")
    with pytest.raises(Refusal, match=r"meters\.csv is not a page of a CDS feed"):
        files.read(saved(paged()[0]), Choices(), more=[tmp_path / "meters.csv"])


def test_the_specs_examples_read_together_and_say_what_is_missing_alone():
    zones, policies = (services.sample(f"cds/examples/curbs_{n}.json") for n in (1, 2))
    (piece,) = files.read(zones, Choices(), more=[policies]).pieces
    assert (piece.rules.unread, may(piece.rules, "2026-06-05 12:00")) == ([], False)
    for path, cause in ((zones, "not their policies"), (policies, "no curb zones")):
        with pytest.raises(Refusal, match=cause):
            files.read(path, Choices())
