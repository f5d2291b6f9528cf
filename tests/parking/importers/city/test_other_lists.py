"""Lists that have positions, but not of spaces at the curb."""

import pytest

from parking.importers.city import files, records
from parking.importers.city.records import Choices
from parking.lib.errors import Refusal
from tests.support import services
from tests.support.tables import reading

STAMPS = ["2026-03-02 09:14", "2026-03-02 10:41", "2026-03-03 16:05"]


@pytest.mark.parametrize(
    ("stamped", "cells", "what"),
    [
        ("Start", {"Meter ID": "7", "Amount": "2.50"}, "payments"),
        ("STARTTIME", {"Meter ID": "7", "Paid": "2.50"}, "payments"),
        ("Zeitpunkt", {"Automat": "7", "Betrag": "2,50"}, "payments"),
        ("Arrival", {"Bay ID": "7"}, "stays"),
        ("Time", {"Spaces": "12", "Occupied": "9"}, "counts"),
        ("Issued", {"Violation": "Expired meter"}, "tickets"),
        ("Installed", {"SIGN_ID": "7", "Legend": "No parking"}, "signs"),
    ],
)
def test_a_list_of_something_else_is_refused_as_what_it_is(stamped, cells, what):
    with pytest.raises(Refusal, match=f"This is a list of [^,]*{what}"):
        reading(*(cells | {stamped: stamp} for stamp in STAMPS))


def test_a_list_of_bays_may_mention_payments_occupancy_and_signs():
    cells = {"Payment method": "Card", "Fee amount": "2", "Occupied": "yes", "Sign text": "2 hours"}
    rows = (cells | {"Surveyed": stamp[:10], "Last transaction": stamp} for stamp in STAMPS)
    assert len(reading(*rows).pieces) == 3


def test_the_refusals_advice_works():
    assert len(reading({"Sign type": "Post"}, columns={"ignore": ["Sign type"]}).pieces) == 1


@pytest.mark.parametrize(
    ("header", "on", "off"),
    [("Facility", "On Street", "Off-Street"), ("ON_OFFSTREET_TYPE", "ON", "OFF"), ("Type", "Paid", "Garage")],
)
def test_meters_off_the_street_are_skipped(header, on, off):
    found = reading({header: on}, {header: off})
    assert (found.skipped, found.unread, found.forbidden) == ({1: records.OFF_STREET}, {}, [])


@pytest.mark.parametrize(
    ("name", "what"),
    [
        ("activity/seattle_payments.csv", "payments"),
        ("activity/seattle_hourly.csv", "counts"),
        ("activity/melbourne_stays.csv", "stays"),
        ("curb/melbourne_signs.csv", "signs.*no position"),
    ],
)
def test_real_lists_of_other_things_are_refused(name, what):
    with pytest.raises(Refusal, match=f"list of [^,]*{what}"):
        files.read(services.sample(name), Choices())


@pytest.mark.parametrize(
    ("cells", "what"),
    [
        ({"Datum": "02.03.2026", "Stellplätze": "12", "belegt": "9"}, "counts"),
        ({"Places": "12", "Taux d'occupation": "75%"}, "counts"),
        ({"Day": "2026-03-02", "Fine": "60"}, "tickets"),
        ({"Inicio": STAMPS[0], "Fin": STAMPS[1], "Importe": "1,20"}, "payments"),
    ],
)
def test_one_row_is_enough_to_tell_a_count_a_ticket_or_a_payment(cells, what):
    with pytest.raises(Refusal, match=f"This is a list of [^,]*{what}"):
        reading(cells)
