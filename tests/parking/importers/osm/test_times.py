import pytest

from parking.rules.rule import SCHOOL_DAYS
from parking.rules.spans import MONTHS
from tests.support.osm_rules import new, offered, rules_of


def banned(times):
    return new(restriction__conditional=f"no_parking @ ({times})")


@pytest.mark.parametrize(
    ("times", "free", "closed"),
    [
        ("1-31/2", "2026-06-02 10:00", "2026-07-31 10:00"),
        ("Jan-Dec 2-30/2 08:00-12:00", "2026-06-02 13:00", "2026-06-02 10:00"),
        ("even days", "2026-06-03 10:00", "2026-06-04 10:00"),
        ("odd", "2026-06-04 10:00", "2026-06-03 10:00"),
        ("1-15", "2026-06-16 10:00", "2026-06-15 20:00"),
        ("16-31", "2027-03-01 10:00", "2027-02-28 10:00"),
        (", ".join(f"{month} 1-31/2" for month in MONTHS), "2026-06-02 10:00", "2026-06-03 10:00"),
        ("May 1-15, Jun 1-15 08:00-12:00", "2026-05-04 13:00", "2026-05-04 10:00"),
        ("week 01-53/2", "2026-06-08 10:00", "2026-06-01 10:00"),
        ("Tu[1,3] 09:00-11:00", "2026-06-09 10:00", "2026-06-16 10:00"),
        ("8-18", "2026-06-09 19:00", "2026-06-20 10:00"),
    ],
)
def test_alternate_side_bans_hold_on_their_own_dates(times, free, closed):
    assert (offered(banned(times), f"{free} 30"), offered(banned(times), f"{closed} 30")) == (True, False)


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ("Mo-Fr 07:00-16:00; SH off", [("Mo-Fr 07:00-16:00", SCHOOL_DAYS, "")]),
        ("Mo-Fr 07:00-16:00; PH,SH off", [("Mo-Fr 07:00-16:00; PH off", SCHOOL_DAYS, "")]),
        ("Mo-Fr 07:00-16:00, PH off", [("Mo-Fr 07:00-16:00; PH off", "", "")]),
        ("Mo-Fr 07:00-16:00, sh off", [("Mo-Fr 07:00-16:00", SCHOOL_DAYS, "")]),
        ('Mo-Fr 07:00-16:00 "on school days"', [("Mo-Fr 07:00-16:00", SCHOOL_DAYS, "")]),
        ('07:00-16:00 "an Schultagen"', [("07:00-16:00", SCHOOL_DAYS, "")]),
        ("07:00-16:00 AND school_days", [("07:00-16:00", SCHOOL_DAYS, "")]),
        ('Mo "except school holidays"', [("Mo", SCHOOL_DAYS, "")]),
        ("SH Mo-Fr 10:00-12:00", [("Mo-Fr 10:00-12:00", "", SCHOOL_DAYS)]),
        ("Sa,SH 10:00-12:00", [("Sa 10:00-12:00", "", ""), ("10:00-12:00", "", SCHOOL_DAYS)]),
        ('12:00-20:00 "match days"', [("12:00-20:00", "match days", "")]),
    ],
)
def test_school_days_and_other_periods_are_named_and_not_left_in_the_hours(times, expected):
    rules = rules_of(banned(times))
    assert [(rule.when, rule.during, rule.except_during) for rule in rules.rules] == expected


def test_until_its_dates_are_known_a_period_bans_and_does_not_permit():
    assert not offered(banned("Mo-Fr 07:00-16:00; SH off"), "2026-08-03 10:00 30")
    assert not offered(
        new(restriction="no_parking", restriction__conditional="none @ SH"), "2026-08-03 10:00 30"
    )
    assert not offered(new(maxstay="1 hour", maxstay__conditional="4 hours @ SH"), "2026-08-03 10:00 90")


@pytest.mark.parametrize(
    "times",
    [
        'Mo-Fr 07:00-09:00 "when lights flash"',
        "Mo-Fr 07:00-16:00; SH 07:00-09:00 off",
        "1900-2100",
        "Mo 18:00+",
        "Mo unknown",
        "PH off",
        "weight > 1.5",
    ],
)
def test_times_that_would_be_misread_are_not_read(times):
    assert rules_of(banned(times)).unread == [f"restriction: no_parking @ ({times})"]
