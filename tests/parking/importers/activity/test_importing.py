import json
import random
from datetime import date

import numpy as np
import pytest
from django.core.management import CommandError

from allocator.network.plane import Plane
from parking.models import ActivityDay, ActivityImport, ActivityRecords, Count, Space
from parking.occupancy import activity, activity_sums
from tests.support import maps
from tests.support.activity import cars, command, face_of, importer

COUNTS, PAYMENTS, STAYS = "id,time,occupied", "id,start,minutes", "id,arrival,departure"
EMPTY_DAY = dict.fromkeys(range(8, 18), 0)


def counted(region):
    """The face, minute, cars and spaces of each."""
    found = activity.counts(region)
    return sorted(zip(found.face_id, found.minute, found.occupied, found.spaces, strict=True))


def undo(summary):
    return command("activity", "--region=town", f"--undo={summary['import']}")


def test_a_survey_sheet_needs_no_flag_and_a_count_above_capacity_is_kept(take, region):
    summary = take(
        "counts",
        ",Time,Date,Element Key,PAID,ADA",
        "0,09AM,8/31/2022,1433.0,12.0,0",
        "1,1PM,8/31/2022,1433,0,1",
    )
    assert summary["columns"] == {"id": "Element Key", "time": "Time", "date": "Date", "occupied": "PAID"}
    assert counted(region) == [(face_of("1433"), 540, 12, 10), (face_of("1433"), 780, 0, 10)]
    assert activity.counts(region).day[0] == date(2022, 8, 31).toordinal()
    assert take.refits == [region]


def test_each_row_is_used_or_skipped_with_a_reason(take, tmp_path):
    rows = {
        "b0,2024-05-06 10:00,30": None,
        ",2024-05-06 10:00,30": "no id or position",
        "b9,2024-05-06 10:00,30": "no space has this id",
        "b0,,30": "no time",
        "b0,soon,30": "the time cannot be read",
        "b0,2024-05-06,30": "a date with no time of day",
        "b0,10:00,30": "a time with no date",
        "b0,2124-05-06 10:00,30": "in the future",
        "b0,1900-01-01 00:00,30": "before 1990",
        "b0,2024-05-06 10:00,": "no end or duration",
        "b0,2024-05-06 10:00,long": "the end or duration cannot be read",
        "b0,2024-05-06 10:00,-5": "does not end after it begins",
        "b0,2024-05-06 10:00,1e99": "too long to be believed",
    }
    take("payments", PAYMENTS, *rows, flags=("--region=town", f"--skipped={tmp_path / 'out.csv'}"))
    expected = [f"{number},{reason}" for number, reason in enumerate(rows.values(), 2) if reason]
    assert (tmp_path / "out.csv").read_text().splitlines()[1:] == expected


def test_a_count_that_cannot_be_one_is_skipped(take):
    summary = take(
        "counts", COUNTS, *(f"1433,2024-05-06 10:00,{cars}" for cars in (3, 3, "", -1, "85%", 999))
    )
    assert summary["skipped"] == {
        "the same count twice": 1,
        "no count": 1,
        "the count cannot be read": 2,
        "far more cars than spaces": 1,
    }


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([COUNTS, "b0,01/02/2024 10:00,1"], "ambiguous.*--dates day-first"),
        (["id,time,x", "b0,2024-05-06 10:00,1"], 'no column occupied.*--column "occupied=HEADER"'),
        (["time,cars", "2024-05-06 10:00,1"], "no column id / position"),
        ([COUNTS, "b0,2024-05-06 10:00,0.85"], "holds shares"),
        ([COUNTS, "b9,2024-05-06 10:00,1"], r"no space has this id: 1\)\. Import the city's list"),
        (
            ["b0,2024-05-06 10:00,PLATE", "b1,2024-05-06 10:00,PLATE"],
            "^The first row holds a date(?!.*PLATE)",
        ),
        ([COUNTS], "no rows"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_with_the_remedy(take, lines, cause):
    with pytest.raises(CommandError, match=cause):
        take("counts", *lines)
    assert not ActivityImport.objects.exists()


def test_a_check_needs_no_database(tmp_path):
    (tmp_path / "paid.csv").write_text(
        "Automat;Datum;Von;Bis;Kennzeichen\nP1;01/02/2024;23:30;0:15;X\nP1;;9:00;10:00;Y"
    )
    summary = command("import_payments", tmp_path / "paid.csv", "--check", "--dates=month-first")
    assert (summary["used"], summary["first_day"]) == (1, "2024-01-02")
    assert summary["columns"] == {"id": "Automat", "start": "Von", "date": "Datum", "end": "Bis"}


def test_two_equal_payments_are_two_cars_and_two_stays_in_a_bay_are_one(take, region):
    take("payments", PAYMENTS, *["b0,2024-05-06 10:00,90"] * 2)
    take("stays", STAYS, "b0,2024-05-06 10:00,2024-05-06 11:00", "b0,2024-05-06 10:30,2024-05-06 11:30")
    # The other meters were there to be paid, but the other sensors may be dead.
    assert cars(region, "payments", "b0") == {"2024-05-06": (4, {10: 2, 11: 1})}
    assert cars(region, "stays", "b0") == {"2024-05-06": (1, EMPTY_DAY | {10: 1, 11: 0.5})}
    assert cars(region, "payments", "1433") == {}
    assert next(activity.arrivals(region, "payments")).cars[0, 10:12].tolist() == [2, 0]


def test_a_stay_goes_over_midnight_and_through_the_changes_of_the_clocks(take, region):
    rows = "b0,2024-03-30 23:30,2024-03-31 04:00", "b0,2024-10-27 02:40,2024-10-27 02:10"
    take("stays", STAYS, *rows)
    assert cars(region, "stays", "b0") == {
        "2024-03-30": (1, {23: 0.5}),
        "2024-03-31": (1, {0: 1, 1: 1, 3: 1}),
        "2024-10-27": (1, {2: 0.25}),
    }


def test_a_duration_is_in_the_unit_of_its_header(take, region):
    take("payments", "Transaction ID,Meter,Paid at,Duration (hours)", 'b3,b0,2024-05-06 10:00,"1,5"')
    assert cars(region, "payments", "b0")["2024-05-06"][1] == {10: 1, 11: 0.5}


@pytest.mark.parametrize("kind", ["counts", "payments"])
def test_overlapping_files_count_once_and_either_can_be_undone(take, region, kind):
    def state():
        return counted(region), cars(region, kind, "b0"), cars(region, kind, "1433")

    rng, header = random.Random(1), COUNTS if kind == "counts" else PAYMENTS
    rows = sorted(
        f"{rng.choice(['b0', 'b1', 1433])},2024-05-0{rng.randint(6, 7)} "
        f"{rng.randint(9, 11)}:00,{rng.choice([5, 9])}"
        for _ in range(60)
    )
    early, late = (
        [row for row in rows if "-06" in row or "1433" in row],
        [row for row in rows if "-07" in row],
    )
    whole, expected, version = take(kind, header, *rows), state(), activity.version(region)
    again = take(kind, header, *rng.sample(rows, 60), name="renamed.csv")
    assert (again["used"], again["import"], activity.version(region)) == (0, None, version)
    assert undo(whole) == []
    assert state() == ([], {}, {})

    only_late, alone = take(kind, header, *late), state()
    undo(only_late)
    first, second = take(kind, header, *early), take(kind, header, *late)
    assert state() == expected
    assert first["used"] + second["used"] == whole["used"]
    undo(first)
    assert state() == alone
    with pytest.raises(CommandError, match="undone already"):
        undo(first)


def test_a_row_that_spans_two_faces_shares_its_cars_between_them(take, region):
    Space.objects.filter(external_id__in=["1433#9", "1433#10"]).update(face=face_of("b0"))
    Space.objects.get(external_id="b0").save()
    region.refresh_from_db()
    take("counts", COUNTS, "1433,2024-05-06 10:00,5")
    assert counted(region) == sorted([(face_of("1433"), 600, 4, 8), (face_of("b0"), 600, 1, 2)])


def test_a_position_stands_for_the_nearest_face_also_when_swapped(take, region):
    rows = ["{1},{0},2024-05-06 10:00,7".format(*maps.point(x, y)) for x, y in ((300, 590), (100, 100))]
    summary = take("counts", "lat,lon,time,cars", *rows)
    assert (summary["skipped"], "swapped" in summary["notes"][0]) == ({"too far from a space": 1}, True)
    assert counted(region) == [(face_of("1433"), 600, 7, 10)]


def test_longitudes_get_their_sign_back_and_an_id_that_numbers_the_rows_is_not_the_citys(
    load, tmp_path, monkeypatch
):
    monkeypatch.setattr(maps, "PLANE", Plane(47.66, -122.31))
    region, (lat, lon) = load(maps.grid()), maps.point(300, 0)
    (tmp_path / "faces.csv").write_text(
        f"SourceElementKey,SideOfStreet,ParkingSpaceCount,longitude,latitude\n1,N,3,{-lon},{lat}\n2,S,5,{-lon},{lat}"
    )
    assert "minus sign" in command("import_spaces", tmp_path / "faces.csv", "--region=town")["notes"][0]
    lat, lon = maps.point(300, -4)
    importer(tmp_path)("counts", "id,lat,lon,time,cars", f"1,{lat},{-lon},2024-05-06 10:00,4")
    assert face_of("1") != face_of("2")
    assert counted(region) == [(face_of("2"), 600, 4, 5)]


def test_counts_at_two_points_of_a_face_are_its_parts(take, region):
    features = [
        {
            "geometry": {"type": "Point", "coordinates": maps.point(x, 596).swapped},
            "properties": {"time": "2024-05-06 10:00", "cars": 4},
        }
        for x in (290, 310)
    ]
    take("counts", json.dumps({"features": features}))
    assert counted(region) == [(face_of("1433"), 600, 4, 5)] * 2


def test_evidence_follows_its_spaces_when_the_streets_are_redrawn(take, region, load):
    take("counts", COUNTS, "1433,2024-05-06 10:00,5")
    take("payments", PAYMENTS, "1433,2024-05-06 10:00,60")
    before, town = face_of("1433"), maps.Map()
    corners = [(0, 0), (600, 0), (600, 600), (0, 600), (0, 0)]
    town.street([(100, 0), (100, 600)], {"name": "Cross"})
    town.street([corners[0], (100, 0), *corners[1:3], (100, 600), *corners[3:]], {"name": "Ring"})
    region = load(town)
    assert face_of("1433") != before
    assert counted(region) == [(face_of("1433"), 600, 5, 10)]
    assert cars(region, "payments", "1433") == {"2024-05-06": (10, {10: 1})}


def test_an_import_is_saved_whole_or_not_at_all(take, monkeypatch):
    monkeypatch.setattr(activity_sums, "renew", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        take("payments", PAYMENTS, "b0,2024-05-06 10:00,90")
    assert not any(model.objects.exists() for model in (ActivityImport, ActivityRecords, ActivityDay, Count))


def test_stays_that_are_cut_at_the_signs_hours_and_at_noon_say_nothing_of_other_hours(take, put, region):
    put(*((210 + 6 * n, y, {"id": f"{y}/{n}"}) for y in (-4, 596) for n in range(20)), name="sensors")
    region.refresh_from_db()
    rng, rows = np.random.default_rng(1), ["-4/0,2024-05-06 02:00,10"]
    for y, opens in ((-4, 450), (596, 540)):
        for bay in range(20):
            at = opens
            while at < 720:
                rows.append(
                    f"{y}/{bay},2024-05-06 {at // 60}:{at % 60:02},{(minutes := int(rng.integers(40, 90)))}"
                )
                at += minutes
    take("stays", "id,arrival,minutes", *rows)
    early, late = (cars(region, "stays", bay)["2024-05-06"] for bay in ("-4/9", "596/0"))
    assert late == (20, {9: 20, 10: 20, 11: 20})
    assert list(early[1]) == [7, 8, 9, 10, 11]


def test_a_few_stays_leave_the_rest_of_the_daytime_empty_once_the_day_is_over(take, region, time_machine):
    time_machine.move_to("2024-05-07 12:00Z")
    take("stays", STAYS, *(f"b0,2024-05-0{day} 09:00,2024-05-0{day} 11:00" for day in (6, 7)))
    held = {9: 1, 10: 1}
    assert cars(region, "stays", "b0") == {"2024-05-06": (1, EMPTY_DAY | held), "2024-05-07": (1, held)}


def test_a_short_stream_of_stays_that_stops_says_nothing_of_the_afternoon(take, region):
    take("stays", "id,arrival,minutes", *(f"b0,2024-05-06 {9 + n // 6}:{n % 6}0,10" for n in range(12)))
    assert cars(region, "stays", "b0")["2024-05-06"][1] == {9: 1, 10: 1}


@pytest.mark.parametrize(("kind", "each"), [("payments", 2), ("stays", 60)])
def test_a_silence_between_morning_and_evening_is_an_empty_curb(take, region, kind, each):
    rows = [f"1433,2024-05-06 {hour}:00,60" for hour in (2, 8, 16) for _ in range(1 if hour < 8 else each)]
    take(kind, "id,start,minutes", *rows)
    by_day = {hour: n for hour, n in cars(region, kind, "1433")["2024-05-06"][1].items() if hour > 2}
    assert by_day == dict.fromkeys(range(9, 16), 0) | dict.fromkeys((8, 16), min(each, 10))


@pytest.mark.parametrize(("last", "after"), [(1, {12: 0}), (6, {})])
def test_payments_that_trail_off_are_not_the_end_of_a_faces_fees(take, region, last, after):
    rows = [f"1433,2024-05-06 {hour}:00,60" for hour in [9] * 6 + [10] * 6 + [11] * last]
    take("payments", PAYMENTS, *rows, "b0,2024-05-06 12:00,60")
    assert cars(region, "payments", "1433")["2024-05-06"][1] == {9: 6, 10: 6, 11: last} | after


def test_tickets_for_the_whole_day_count_after_the_last_is_bought(take, region):
    take("payments", PAYMENTS, *(f"1433,2024-05-06 {7 + n // 40}:{n % 40:02},540" for n in range(120)))
    assert cars(region, "payments", "1433")["2024-05-06"][1][15] == 120


@pytest.mark.parametrize(
    ("ids", "where", "face"),
    [(["1433"], ",", "1433"), (["1433"] * 2, "{},{}", "1433"), (["1433", "1434"], "{},{}", "b0")],
)
def test_an_id_beside_a_position_is_the_citys_unless_it_could_be_the_payments_own(
    take, region, ids, where, face
):
    where = where.format(*maps.point(230, -4))
    take("payments", "id,lat,lon,start,minutes", *(f"{each},{where},2024-05-06 10:00,60" for each in ids))
    assert cars(region, "payments", face)["2024-05-06"][1] == {10: len(ids)}


def test_a_column_that_is_empty_is_not_called_missing(take):
    with pytest.raises(CommandError, match="no end or duration: 1"):
        take("stays", STAYS, "b0,2024-05-06 10:00,")


def test_the_half_hour_before_sensors_begin_is_not_empty_though_they_report_late(take, region):
    rows = [f"1433,2024-05-06 07:30:11,{100 + n}" for n in range(10)]
    rows += ["b0,2024-05-06 02:00,5", *(f"b{n},2024-05-06 07:30:10,{120 + n}" for n in range(4))]
    take("stays", "id,arrival,minutes", *rows)
    for bay, spaces in ("1433", 10), ("b0", 4):
        found = cars(region, "stays", bay)["2024-05-06"][1]
        assert (min(found), found[7]) == (7, pytest.approx(spaces, rel=0.01))


def test_a_payment_in_the_last_seconds_of_a_day_is_read(take, region):
    take("payments", PAYMENTS, "1433,2024-05-06 23:59:50,60")
    assert cars(region, "payments", "1433") == {"2024-05-07": (10, {0: 1})}
