import pytest

from parking.importers.osm.sides import read_side
from tests.support.osm_rules import BERLIN, new, offered, old

RUSH = "Mo-Fr 07:00-09:00; Sa 08:00-12:00"


@pytest.mark.parametrize(
    ("tags", "legal", "illegal"),
    [
        (new(fee="yes"), "Mo 10:00 30 pays", "Mo 10:00 30"),
        (new(fee="Mo-Fr 09:00-18:00"), "Sa 10:00 30", "Mo 08:45 30"),
        (new(fee__conditional="yes @ (Mo-Fr 09:00-18:00)"), "Mo 18:00 600", "Mo 17:59 30"),
        (new(fee="yes", fee__conditional="no @ Su"), "Su 10:00 30", "Su 23:45 30"),
        (new(fee="yes", zone="A;B"), "Mo 10:00 30 permit:b", "Mo 10:00 30 permit:c"),
        (new(access="private", zone="A"), "Mo 10:00 30 permit:a", "Mo 10:00 30 pays"),
        (new(access="permit"), "Mo 10:00 30 permit:residents", "Mo 10:00 30"),
        (new(access="no", disabled="designated"), "Mo 10:00 30 disabled", "Mo 10:00 30"),
        (new(disabled__conditional="designated @ (08:00-16:00)"), "Mo 16:00 30", "Mo 10:00 30"),
        (new(restriction="charging_only"), "Mo 10:00 30 charging", "Mo 10:00 30"),
        (new(restriction="charging_only", zone="A"), "Mo 10:00 30 charging permit:a", "Mo 10:00 30 charging"),
        (new(restriction__conditional="loading_only @ (07:00-17:00)"), "Mo 17:00 30", "Mo 10:00 30"),
        (new(maxstay="1.5 hours"), "Mo 10:00 90", "Mo 10:00 91"),
        (
            new(maxstay__conditional="2 hours @ (08:00-21:00); no @ residents", zone="A"),
            "Mo 10:00 200 permit:a",
            "Mo 10:00 200",
        ),
        (new(restriction__conditional=f"no_parking @ ({RUSH})"), "Mo 09:00 60", "Sa 11:00 30"),
        (new(restriction__conditional=f"no_parking @ {RUSH}"), "Sa 07:00 60", "Tu 06:45 30"),
        (
            new(restriction__conditional="no_parking @ (Fr 22:00-06:00; Sa 08:00-12:00)"),
            "Fr 03:00 30",
            "Sa 03:00 30",
        ),
        (
            new(restriction__conditional="no_stopping @ (Mo); none @ (10:00-12:00)"),
            "Mo 10:00 120",
            "Mo 12:00 5",
        ),
        (
            new(restriction="no_parking", restriction__conditional="none @ (19:00-07:00)"),
            "Mo 19:00 720",
            "Mo 19:00 721",
        ),
        (new() | {"parking:maxstay": "1 hour"}, "Mo 10:00 60", "Mo 10:00 61"),
        (old("ticket", time_interval="Mo-Fr 9-19"), "Mo 19:00 30", "Mo 10:00 30"),
        (old("ticket", residents="C"), "Mo 10:00 30 permit:c", "Mo 10:00 30"),
        (old("residents", residents="C"), "Mo 10:00 30 permit:c", "Mo 10:00 30 pays"),
        (old("disc", maxstay="2 h"), "Mo 10:00 120", "Mo 10:00 121"),
        (old("disabled"), "Mo 10:00 30 disabled_bay", "Mo 10:00 30"),
        (old("loading", time_interval="07:00-17:00"), "Mo 17:00 30", "Mo 10:00 30"),
        (old("free", time_interval="08:00-18:00", default="no_stopping"), "Mo 10:00 30", "Mo 17:45 30"),
        (old("ticket", _2="no_parking", _2__time_interval=RUSH), "Mo 09:00 30 pays", "Mo 08:00 30 pays"),
        (old("free", conditional=f"no_stopping @ ({RUSH})"), "Mo 09:00 30", "Mo 08:00 30"),
        (old("ticket") | new(maxstay="1 hour", fee="no"), "Mo 10:00 60 pays", "Mo 10:00 61 pays"),
        (
            {"parking:lane:right": "parallel", "parking:condition": "ticket"},
            "Mo 10:00 30 pays",
            "Mo 10:00 30",
        ),
    ],
)
def test_tags_allow_one_stay_and_forbid_another(tags, legal, illegal):
    assert (offered(tags, legal), offered(tags, illegal)) == (True, False)


@pytest.mark.parametrize(
    "tags",
    [
        new(restriction="no_stopping"),
        new(access="private"),
        new(taxi="designated"),
        old("free", vehicles="bus"),
    ],
)
def test_a_curb_that_no_driver_may_ever_use_has_no_spaces(read, street, tags):
    assert len(read(street(tags)).spaces) == 0


@pytest.mark.parametrize(
    ("tags", "text"),
    [
        (new(restriction__conditional="no_parking @ (Mo-Fr 0.00-14:00)"), "Mo-Fr 0.00-14:00"),
        (new(restriction__conditional="no_parking @ (Mo 07:00-09:00"), "(Mo 07:00-09:00"),
        (new(restriction__conditional="no_parking @ snow"), "snow"),
        (new(restriction__conditional="no_parking @ ()"), "no_parking @ ()"),
        (new(fee="no", fee__conditional="maybe @ Mo"), "fee=maybe"),
        (new(maxstay="a while"), "maxstay=a while"),
        (old("market"), "parking:condition=market"),
    ],
)
def test_an_unreadable_condition_keeps_its_spaces_out_of_service_and_is_reported(read, street, tags, text):
    found = read(street(tags))
    assert (len(found.spaces), found.in_service.sum()) == (19, 0)
    assert text in found.warnings[0]
    assert "way 1" in found.warnings[0]


@pytest.mark.parametrize(
    ("tags", "known"),
    [
        (new(), False),
        (new(fee="no"), True),
        (old("free"), True),
        (new() | {"parking:condition:left": "free"}, False),
    ],
)
def test_rules_are_known_only_where_the_tags_speak_of_them(tags, known):
    assert read_side(tags, "right", BERLIN).rules.known == known
