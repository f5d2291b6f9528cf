"""Several rows for one bay."""

import pytest

from parking.importers.city import records
from parking.rules.rule import NO_FEE
from tests.support.tables import legal, reading

DAY = {"Type": "Paid", "Hours": "Mon-Fri 9:00-15:00", "at": 0}
RUSH = {"Type": "No stopping", "Hours": "Mon-Fri 15:00-18:00", "at": 0}
GOODS = {"Type": "Loading", "Hours": "Mon-Fri 7:00-10:00", "at": 0}
SUNDAY = {"Type": "Free", "Hours": "Sun", "at": 0}


@pytest.mark.parametrize("ids", [{"Bay ID": "aaaa"}, {"Meter ID": "aaaa"}, {"OBJECTID": "1234"}, {}], ids=str)
def test_a_row_for_each_period_is_one_space_with_all_their_rules(ids):
    rows = [row | {h: each[n] for h, each in ids.items()} for n, row in enumerate([DAY, RUSH, GOODS, SUNDAY])]
    [piece] = reading(*rows).pieces
    assert sorted(piece.rows) == [0, 1, 2, 3] and NO_FEE not in piece.rules.rules
    assert [legal(piece.rules, f"We {hour:02}:00") for hour in (9, 11, 16, 19)] == [False, True, False, True]
    assert not legal(piece.rules, "We 11:00", pays=False)


@pytest.mark.parametrize(
    "rows",
    [
        [DAY, DAY],
        [DAY, DAY | {"Hours": "Mon-Sat 9:00-20:00"}],
        [DAY | {"Meter ID": "1"}, GOODS | {"Meter ID": "2"}],
        [DAY | {"Bay ID": "1"}, RUSH | {"Bay ID": "1", "at": 1}],
        [DAY, DAY, GOODS, GOODS],
    ],
)
def test_different_meters_at_one_point_and_one_id_at_two_stay_two(rows):
    assert len(reading(*rows).pieces) == 2


def test_a_timed_bans_row_holds_for_every_meter_at_its_point():
    pieces = reading(DAY | {"Meter ID": "1"}, DAY | {"Meter ID": "2"}, RUSH).pieces
    assert [legal(piece.rules, "We 16:00") for piece in pieces] == [False, False]


def test_a_ban_with_no_hours_closes_its_bay_and_a_removed_row_does_not():
    ban, bay = {"Type": "No parking", "at": 0}, {"Bay ID": "1"}
    assert reading(ban).skipped == {0: records.NO_PARKING}
    assert not legal(reading(DAY | bay, ban | bay).pieces[0].rules, "Su 12:00")
    assert legal(reading(DAY | bay, DAY | bay | {"Status": "Removed"}).pieces[0].rules, "We 12:00")
