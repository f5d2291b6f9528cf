"""Rules that stand where nobody would look for them, and texts that only look like rules."""

import json

import pytest

from parking.importers.city import files, records
from parking.importers.city.records import Choices
from parking.rules.rule import NO_FEE
from tests.support.tables import legal, reading, rules_of


@pytest.mark.parametrize("header", ["Location", "Address", "District", "Street"])
def test_a_ban_among_addresses_is_obeyed_or_held_back(header):
    texts = ["No stopping Tue 7am-9am", "4 Elm Row (tow-away at dusk)", "6 Elm Row", "8 Elm Row", "Elm Row"]
    read, unread, plain, *_ = (piece.rules for piece in reading(*({header: t} for t in texts)).pieces)
    assert (legal(read, "Tu 08:00"), legal(read, "We 08:00")) == (False, True)
    assert unread.unread == [f"{header}: 4 Elm Row (tow-away at dusk)"]
    assert legal(plain, "Tu 08:00")


@pytest.mark.parametrize("header", ["Notes", "Spalte9"])
@pytest.mark.parametrize(
    "text",
    [
        "Theatre guests",
        "Cleared on match days",
        "Converted to loading 2/3/24",
        "outside market days",
        "3 hr Mill Road",
        "Parken mit Sonderausweis",
        "nicht aktiv",
        "Transport de fonds",
        "Défense de stationner",
        "Vehículos autorizados",
    ],
)
def test_a_remark_that_takes_the_curb_away_keeps_drivers_out(header, text):
    assert not any(legal(piece.rules, "Tu 10:00") for piece in reading({header: text}).pieces)


@pytest.mark.parametrize("header", ["Notes", "Spalte9"])
@pytest.mark.parametrize(
    "text",
    [
        "Calle Santo Domingo 14-16",
        "Tow Path Close",
        "Opposite the taxi office",
        "Am Ladehof 4",
        "Residential area",
        "Reinstalled after construction 2/3/24",
    ],
)
def test_a_remark_on_where_the_space_is_holds_nothing_back(header, text):
    assert legal(rules_of({header: text}), "Tu 10:00")


@pytest.mark.parametrize(
    "cells",
    [
        {"INACTIVE": "Y"},
        {"Enabled": "false"},
        {"EVSTATION": "Yes"},
        {"Snow route": "Yes"},
        {"Is private land": "true"},
        {"Market day": "yes"},
        {"Time limited": "1"},
        {"Access": "Members"},
        {"No parking date": "2031-05-04"},
        {"Valid until": "31.12.2018"},
        {"Date removed": "2018-12-31"},
        {"Rate": "2", "Hours": "Mon-Sat 8:00-18:00", "Night rate": "1"},
    ],
)
def test_a_header_that_restricts_is_not_dropped(cells):
    assert not any(legal(piece.rules, "Tu 10:00") for piece in reading(cells).pieces)


@pytest.mark.parametrize(
    "cells",
    [
        {"Valid until": "2999-12-31"},
        {"Date removed": "1899-12-30"},
        {"Status": "Active", "Retired": "2018-12-31"},
        {"Access": "yes"},
        {"User": "jdoe"},
        {"Last cleaning": "2018-12-31"},
    ],
)
def test_dates_and_flags_that_restrict_nothing_leave_the_space_open(cells):
    assert legal(rules_of(cells), "Tu 10:00")


def test_bare_from_and_to_are_times_unless_they_may_be_house_numbers():
    timed = rules_of({"Type": "No stopping", "Days": "Mon-Fri", "From": "1530", "To": "1800"})
    assert (legal(timed, "Tu 16:00"), legal(timed, "Tu 10:00")) == (False, True)
    assert not legal(rules_of({"Rate": "2", "From": "100", "To": "200"}), "Tu 10:00", pays=False)


@pytest.mark.parametrize(
    ("cells", "hour"),
    [({"Tarifzone": "3"}, None), ({"Price per 15 min": "40p"}, 1.6), ({"Rate (cents)": "$2.00"}, 2)],
)
def test_a_price_is_not_made_up_from_a_zone_or_a_wrong_unit(cells, hour):
    [fee] = rules_of(cells).rules
    assert fee.paid
    assert (fee.tariff and float(fee.tariff.cost(60))) == hour


def test_a_discs_hours_among_the_prices_are_no_fee():
    disc = {"Gebühreninformation": "Mo-Fr 8-17 Uhr", "Gebührenpflichtig": "nein", "Parkdauer": "60"}
    rules = rules_of(disc, {"Gebühreninformation": "1,50 €/h"}, {"Gebühreninformation": "2 €/h"})
    assert NO_FEE in rules.rules
    assert (legal(rules, "Tu 10:00", 90), legal(rules, "Tu 18:00", 90)) == (False, True)


@pytest.mark.parametrize("header", ["Places PMR", "Anzahl Behindertenstellplätze"])
def test_a_count_of_disabled_bays_alone_gives_that_many_of_them(header):
    found = reading({header: "3"}, {header: "1"})
    assert [(piece.capacity, piece.rules.kind) for piece in found.pieces] == [
        (3, "disabled"),
        (1, "disabled"),
    ]


@pytest.mark.parametrize(
    ("header", "off", "on"),
    [
        ("Name", "Tiefgarage am Markt", "gegenüber Tiefgarage"),
        ("Location", "Harbor Garage Level 3", "Outside the car park"),
        ("Facility", "Lot 12", "12 Lot Street"),
        ("Levels", "4", ""),
    ],
)
def test_a_garage_or_a_lot_is_skipped_but_not_the_curb_beside_it(header, off, on):
    assert reading({header: off}, {header: on}).skipped == {0: records.OFF_STREET}


def test_rules_in_a_features_objects_and_lists_are_read(tmp_path):
    properties = {"terms": {"maxStay": 90}, "rules": ["No parking Tue 7am-9am", "No parking Fri 7am-9am"]}
    point = {"type": "Point", "coordinates": [13.4, 52.5]}
    (path := tmp_path / "curb.json").write_text(json.dumps({"geometry": point, "properties": properties}))
    rules = files.read(path, Choices()).pieces[0].rules
    assert [legal(rules, f"{day} 08:00") for day in ("Tu", "We", "Fr")] == [False, True, False]
    assert not legal(rules, "We 10:00", 120)


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [
        ("Parken", "erlaubt", "nicht erlaubt"),
        ("Stationnement", "Autorisé", "non"),
        ("Parking", "Allowed", "None"),
    ],
)
def test_a_column_of_where_parking_is_allowed_opens_only_those_rows(header, yes, no):
    found = reading({header: yes}, {header: no})
    assert [legal(piece.rules, "Tu 10:00") for piece in found.pieces] == [True, False]


def test_a_meters_upkeep_and_its_census_tract_hold_nothing_back():
    assert reading({"Census tract": "4.05", "Leerung": "Donnerstag", "Münzen": "0,50 €"}).unread == {}


def test_a_fee_holds_in_the_hours_of_the_morning_and_of_the_afternoon():
    rules = rules_of({"Tarifa": "1", "Horario mañana": "9:00-13:00", "Horario tarde": "17:00-20:00"})
    assert [legal(rules, f"Tu {hour}:00", pays=False) for hour in (10, 14, 18)] == [False, True, False]
