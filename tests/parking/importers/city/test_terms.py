"""What a row's cells let a driver do."""

from decimal import Decimal

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from parking.importers.city import records
from parking.rules.grammar.reader import read
from parking.rules.legality import Parker, periods
from parking.rules.rule import NO_FEE, NO_LIMIT
from tests.support.tables import CLOCK, instant, legal, reading, rules_of

HOURS = {"Controlled hours": "Mon-Fri 8:30-18:30"}


def price(rules, when, minutes=60):
    tariff = periods(rules, CLOCK, Parker(), instant(when))[0].tariff
    return tariff and tariff.cost(minutes)


@pytest.mark.parametrize(
    "cells",
    [
        {"Tow-away": "Mon-Fri 4pm-7pm"},
        {"TOWAWAYHOURS": "4PM-7PM MON-FRI"},
        {"STREET_CLE": "Tue 16:00-19:00"},
        {"Haltverbotszeiten": "Mo-Fr 16-19 Uhr"},
        {"Stationnement interdit": "lun-ven 16h-19h"},
        {"Horario prohibido": "lunes a viernes 16:00-19:00"},
        {"Field7": "No stopping Mon-Fri 4PM-7PM"},
        {"Zone name": "No parking Mon-Fri 4PM-7PM"},
        {"Remarks": "No parking Tuesday 4pm-7pm"},
        {"No parking from": "1600", "No parking to": "1900"},
        {"Sweeping day": "Tuesday", "Sweeping start": "4 PM", "Sweeping end": "7 PM"},
        {"Cleaning days": "Thursday", "Cleaning time": "6-8am", "Tow hours": "4pm-7pm"},
        {"Kind": "no_parking @ (Mo-Fr 16:00-19:00)"},
        {"Kind": "No waiting", "Hours": "Mon-Fri 16:00-19:00"},
        {"condition:other": "no_stopping", "condition:other:time": "Mo-Fr 16:00-19:00"},
    ],
    ids=str,
)
def test_a_ban_is_found_wherever_it_is_written(cells):
    rules = rules_of(cells)
    assert (rules.unread, legal(rules, "Tu 17:00"), legal(rules, "Tu 12:00")) == ([], False, True)


@pytest.mark.parametrize(
    "cells",
    [
        {"Meter hours": "Mon-Fri 9am-5pm", "Time limit": "120"},
        {"Rate": "2.50", "Hours": "2", "TimeRestriction": "MON - FRI 9AM - 5PM"},
        {"RATE": "$1", "OPHOURS": "9am-5pm", "OPDAYS": "Mon-Fri", "LIMIT": "2h"},
        {"Fee": "yes", "Max stay (hrs)": "2", "Days": "Mon-Fri", "Start": "09:00:00", "End": "17:00:00"},
        {"WKD_RATE1": "2", "WKD_START1": "540", "WKD_END1": "1019", "PARKING_TIME_LIMIT": "120"},
        {"r_mf_9a_5p": "$2.00", "t_mf_9a_5p": "2 Hr", "r_su_9a_5p": "", "t_su_9a_5p": ""},
        {"Price": "1", "Limit": "2 hours", "Monday": "9-17", "Tuesday": "9-17", "Sunday": "free"},
        {"Price": "1", "MAXHOURS": "2", "Tue from": "9", "Tue to": "17", "Sun from": "", "Sun to": ""},
        {"Fee": "y", "Limit": "2h", "Hours": "9-17", "Mo": "x", "Tu": "x", "We": "x", "Sa": "no", "Su": "no"},
        {"Gebühr": "1,50", "Höchstparkdauer": "2 Std", "Bewirtschaftungszeiten": "Mo-Fr 9-17 Uhr"},
        {"Tarif": "2 €", "Durée max": "2h", "Jours": "lun-ven", "Heure début": "9h", "Heure fin": "17h"},
        {"Tarifa": "1,20", "Tiempo máximo": "120", "Horario": "lunes a viernes 9:00-17:00"},
        {"Fee": "yes", "Limit": "2", "Limit unit": "hours", "Hours": "Mon-Fri 9-17"},
        {"setup": "2 Hour Max $1.00 HR 9am-5pm Mon-Fri"},
    ],
    ids=str,
)
def test_two_paid_hours_on_weekdays_from_nine_to_five_however_they_are_laid_out(cells):
    rules = rules_of(cells)
    assert rules.unread == []
    assert [legal(rules, "Tu 10:00", minutes) for minutes in (120, 121)] == [True, False]
    assert [legal(rules, at, pays=False) for at in ("Tu 08:30", "Tu 09:00", "Tu 16:50", "Tu 17:00")] == [
        *(True, False),
        *(False, True),
    ]
    assert legal(rules, "Su 10:00", 300, pays=False)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Parking Policy", "See the signs"),
        ("Tow away", "when it snows"),
        ("Tow away", "Yes"),
        ("Max stay", "a good while"),
        ("Max stay", "360180"),
        ("Max stay", "unknown"),
        ("Rate", "ask the attendant"),
        ("Hours", "Mon-Fri 8:00-18:00"),
        ("Field7", "7-9am"),
        ("Field7", "16-18"),
        ("Field7", "120"),
        ("Field7", "1.75"),
        ("Field7", "Tuesdays"),
        ("Field7", "$3 on match days"),
        ("Notes", "Cars are towed when the fair is on"),
        ("Bemerkung", "nur für Marktbeschicker"),
        ("Meter type", "Twin motorbike / goods at dusk"),
        ("Handicap", "partly"),
        ("Status", "Pending review"),
        ("Status", "Not removed"),
        ("Status", "A"),
        ("Type", "Shared use"),
        ("Disabled spaces", "2"),
        ("Type", "Vet"),
        ("Type", "Not for the public"),
        ("Type", "Nicht öffentlich"),
        ("Type", "Halböffentlich"),
        ("Type", "Nonresident"),
        ("Type", "Free for vets"),
        ("Type", "Parkscheibe"),
        ("Cap color", "Yellow"),
        ("Restricted hours", "Mon-Fri 4pm-6pm"),
        ("Parking allowed", "No"),
        ("Restrictions", "Except permit holders"),
        ("Commentaire", "Marché le jeudi matin"),
        ("Name", "Behindertenparkplatz am Dom"),
    ],
)
def test_what_is_not_understood_holds_its_row_back_and_is_listed(header, value):
    found = reading({header: value}, {header: ""})
    [text] = found.pieces[0].rules.unread
    assert text.startswith(f"{header}: ") and list(found.unread) == [header]
    assert not legal(found.pieces[0].rules, "Su 03:00") and not found.pieces[1].rules.unread


def test_what_is_no_rule_holds_nothing_back():
    cells = {
        "Address": "2 Police Row",
        "Cross street": "Sun Street",
        "Manufacturer": "Pay & Go",
        "Installed": "3/4/2019 10:00:00 AM",
        "LASTEDITTIME": "14:32",
        "Fire district": "7",
        "Ortsteil": "Am Markt",
        "Land use": "Commercial",
        "TotalCost": "512.50",
        "Speed limit": "30",
        "Zone": "K7",
        "State": "OH",
        "Accepts": "Coins only",
        "Zahlungsart": "Münzen",
        "Other": "Bus station",
        "Type": "Single",
        "Pay by phone number": "4411",
        "Comments": "Rate changed from $1 on 2/3/19",
        "Notes": "Under the bridge",
    }
    found = reading(cells)
    rules = found.pieces[0].rules
    assert (found.unread, rules.rules, rules.notes) == ({}, (), "Under the bridge")


@pytest.mark.parametrize(
    "status", ["Deactivated", "Not active", "Nonoperational", "nicht in Betrieb", "Inactif"]
)
def test_a_negated_status_is_out_of_service(status):
    assert reading({"Status": status}, {"Status": "In service"}).skipped == {0: records.OUT_OF_SERVICE}


@pytest.mark.parametrize("kind", ["Autocar", "Autocars", "Coach"])
def test_a_bay_for_coaches_is_not_one_for_cars(kind):
    assert reading({"Type": kind}).pieces[0].rules.kind == "reserved"


def test_staff_settle_a_value_or_a_column():
    row = {"Type": "Vet", "Field7": "7-9am", "Max stay": "a good while"}
    choices = {"values": {"VET": "loading"}, "columns": {"max_stay": [], "ban": ["field7"]}}
    rules = rules_of(row, **choices)
    assert (rules.unread, rules.kind) == ([], "loading")
    assert [legal(rules, at, needs=["loading"]) for at in ("Mo 08:00", "Mo 10:00")] == [False, True]
    assert rules_of(row, columns={"kind": [], "ignore": ["Field7", "Max stay"]}).unread == []


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        ({"Info": "Behindertenparkplatz"}, "disabled"),
        ({"Descripción": "Carga y descarga"}, "loading"),
        ({"Meter head": "Single Disability"}, "disabled"),
        ({"TourBus": "Yes"}, "reserved"),
        ({"Type": "Reserved for disabled"}, "disabled"),
        ({"Type": "Disabled (dedicated)"}, "disabled"),
        ({"Permit zone": "K"}, "residents"),
    ],
    ids=str,
)
def test_a_kind_is_found_in_any_column(cells, kind):
    rules = rules_of(cells)
    assert (rules.kind, rules.unread, legal(rules, "Su 03:00")) == (kind, [], False)


def test_a_whole_file_may_be_of_one_kind():
    assert [piece.rules.kind for piece in reading({"id": "1"}, {"id": "2"}, kind="charging").pieces] == [
        "charging"
    ] * 2


def test_controlled_hours_are_those_of_the_reservation():
    rules = rules_of({"Bay type": "Resident permit holders", "Permits": "Zone N2, S"} | HOURS)
    assert [legal(rules, "Tu 10:00", needs=needs) for needs in ([], ["permit:n2"], ["permit:x"])] == [
        *(False, True, False)
    ]
    assert legal(rules, "Sa 10:00")


def test_a_meters_hours_do_not_open_a_disabled_bay_to_all():
    for row in ({"Type": "Disabled", "Rate": "1.00"}, {"Handicap": "1"}):
        assert not legal(rules_of(row | HOURS), "Su 03:00")


def test_a_shared_bay_is_paid_for_all_but_its_residents():
    rules = rules_of({"Type": "Paid / permit holders", "Permits": "K"} | HOURS)
    assert [legal(rules, "Tu 10:00", pays=False, needs=needs) for needs in ([], ["permit:k"])] == [
        False,
        True,
    ]
    assert legal(rules, "Tu 10:00")


@pytest.mark.parametrize("rate", ["", "n/a", "?", "######", "None", "TBD"])
def test_an_unknown_price_is_not_free(rate):
    rules = rules_of({"Rate": rate}, {"Rate": "1.20"})
    assert (legal(rules, "Tu 10:00", pays=False), legal(rules, "Tu 10:00")) == (False, True)


def test_only_an_outright_word_says_that_there_is_no_fee_or_limit():
    rows = {"Type": "Free"}, {"Fee": "no", "Max stay": "unlimited"}, {"Fee": "0,00"}, {"Type": "Public"}, {}
    assert [piece.rules.rules for piece in reading(*rows).pieces] == [
        *((NO_FEE,), (NO_FEE, NO_LIMIT), (NO_FEE,)),
        *((), ()),
    ]


@pytest.mark.parametrize(
    ("cells", "cost"),
    [
        ({"Rate": "$1.50"}, "1.5"),
        ({"Preis je 30 Min": "0,60"}, "1.2"),
        ({"Rate": "1.50E+00"}, "1.5"),
        ({"Rate (cents)": "250"}, "2.5"),
        ({"Hourly rate": "2", "Daily rate": "12"}, "2"),
        ({"Rate weekday": "3", "Rate Sat": "1"}, "3"),
        ({"Preis": "0,40", "Einheit": "20 min"}, "1.2"),
        ({"r_mf_9a_6p": "$2.25", "r_mf_6p_10": "$1.00"}, "2.25"),
        ({"Base rate": "0.25"}, None),
    ],
    ids=str,
)
def test_a_rate_becomes_a_tariff(cells, cost):
    rules = rules_of(cells)
    assert rules.paid and price(rules, "Tu 10:00") == (cost and Decimal(cost))


def test_a_price_that_rises_with_the_limit_buys_the_longest_stay():
    found = reading(*({"Time limit": f"{60 * hours}", "Rate": f"{0.8 * hours:.2f}"} for hours in (1, 3, 10)))
    assert [price(piece.rules, "Tu 10:00") for piece in found.pieces] == [Decimal("0.8")] * 3


@pytest.mark.parametrize(
    ("values", "minutes"),
    [(["2", "0.5", "12"], 120), (["10", "15"], 10), (["20", "120"], 20), (["7200", "1800"], 120)],
)
def test_the_unit_of_a_bare_limit_follows_from_its_column(values, minutes):
    assert [rule.max_stay_minutes for rule in rules_of(*({"Limit": v} for v in values)).rules] == [minutes]


def test_a_rule_whose_times_are_unread_holds_always_and_awaits_them():
    rules = rules_of({"Rate": "1", "Hours": "while the shops are open", "Valet": "on gala nights"})
    assert {(rule.when, rule.paid, rule.allowed, rule.awaits) for rule in rules.rules} == {
        ("", True, True, "Hours: while the shops are open"),
        ("", False, False, "Valet: on gala nights"),
    }
    assert set(rules.unread) == {rule.awaits for rule in rules.rules}


def test_a_price_that_is_unread_is_a_fee_that_awaits_it():
    [rule] = rules_of({"Rate": "ask the attendant"} | HOURS).rules
    assert (rule.paid, rule.when, rule.awaits) == (True, "Mo-Fr 08:30-18:30", "Rate: ask the attendant")


FULL = {
    "Status": "Active",
    "Type": "Loading",
    "Rate": "2.00",
    "Hours": "Mon-Sat 8:00-18:00",
    "Max stay": "60",
    "Tow away": "Mon-Fri 16:00-18:00",
    "Handicap": "yes",
    "Parking policy": "No parking Sun 6am-9am",
    "Sweeping start": "02:00",
    "Sweeping end": "04:00",
}
JUMBLES = st.lists(
    st.sampled_from("no not free except only parking 2 8-18 am Mon hours $ paid zone / , ? @ ( ja".split())  # noqa: SIM905
    | st.text(max_size=3),
    max_size=4,
)


@settings(max_examples=300)
@given(st.sets(st.sampled_from(list(FULL)), min_size=1), JUMBLES, st.data())
def test_no_unreadable_text_in_a_rule_cell_makes_a_space_legal(headers, words, data):
    row = {header: value for header, value in FULL.items() if header in headers}
    header = data.draw(st.sampled_from(list(row)))
    words.insert(data.draw(st.integers(0, len(words))), "qwzx")
    text = " ".join([row[header]] * data.draw(st.booleans()) + words).strip()
    assume(read(text) is None)
    for company in ([], [row] * 3):
        before, after = rules_of(row, *company), reading(row | {header: text}, *company)
        for piece in (piece for piece in after.pieces if piece.rows == (0,)):
            for when in ("Mo 03:00", "Tu 10:00", "Tu 17:00", "Su 07:00"):
                for stay in ((30, True), (300, True), (30, False), (30, True, ["loading", "disabled"])):
                    assert legal(before, when, *stay) or not legal(piece.rules, when, *stay)
