from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from django.contrib.admin.models import LogEntry
from django.core.management import CommandError, call_command
from django.utils import timezone

from parking.curb import zoning
from parking.curb.inventory import inventory_of
from parking.lib import prepared_sql
from parking.models import Region, RuleSet
from parking.models.named_period import NamedPeriod
from parking.rules.legality import Parker
from parking.rules.rule import Rule, Rules
from tests.support.console import signed_in
from tests.support.trips import parked

LIST = "/admin/parking/namedperiod/"


def put(region, *rules):
    region.spaces.update(imported_rule_set=RuleSet.objects.holding(Rules(rules)))
    zoning.apply(region)


def offered(day):
    region = Region.objects.get()
    at_s = datetime.fromisoformat(f"{day}T10:00").replace(tzinfo=ZoneInfo(region.time_zone)).timestamp()
    return inventory_of(region).legal(region.clock, Parker(), 1800, at_s).all()


def give(client, region, *ranges, **others):
    form = {
        "region": region.pk,
        "name": "market days",
        "dates-TOTAL_FORMS": len(ranges),
        "dates-INITIAL_FORMS": 0,
    }
    for number, (first, last) in enumerate(ranges):
        form |= {f"dates-{number}-first_day": first, f"dates-{number}-last_day": last}
    return client.post(f"{LIST}add/", form | others)


@pytest.fixture
def operator(region):
    put(region, Rule("restriction", allowed=False, during="market days"), Rule("fee", "Mo; PH off"))
    return signed_in("Operator")


def test_staff_see_the_periods_that_lack_dates_until_they_give_them(region, operator):
    lacking = operator.get(LIST).context["lacking"]
    assert [(each["name"], each["spaces"]) for each in lacking] == [("market days", "8")]
    give(operator, region, known_from="2020-01-01", known_until="2099-01-01")
    assert operator.get(LIST).context["lacking"] == []


def test_dates_take_effect_at_once_and_end_with_their_period(region, operator):
    days = ["2031-05-04", "2031-05-05", "2031-05-06", "2031-05-13", "2031-05-14"]
    assert not any(map(offered, days))
    give(operator, region, ("2031-05-05", ""), ("2031-05-12", "2031-05-13"), known_until="2031-06-01")
    assert list(map(offered, days)) == [False, False, True, False, True]
    operator.post(f"{LIST}{NamedPeriod.objects.get().pk}/delete/", {"post": "yes"})
    assert not any(map(offered, days))
    assert "first day: 2031-05-12, last day: 2031-05-13" in LogEntry.objects.first().change_message


def test_a_parked_driver_learns_of_a_newly_given_day(region):
    operator, today = signed_in("Operator"), timezone.now().date()
    put(region, Rule("restriction", allowed=False, during="market days"))
    give(operator, region, known_from=date(2020, 1, 1), known_until=date(2099, 1, 1))
    request = parked()
    assert request.move_by is None
    form = {
        "known_from": "2020-01-01",
        "known_until": "2099-01-01",
        "dates-0-first_day": today + timedelta(3),
    }
    form |= {"dates-TOTAL_FORMS": 1, "dates-INITIAL_FORMS": 0}
    operator.post(f"{LIST}{NamedPeriod.objects.get().pk}/change/", form)
    request.refresh_from_db()
    assert request.move_by.astimezone(ZoneInfo(region.time_zone)).date() == today + timedelta(3)
    read = prepared_sql.first(Region, id=region.pk)
    assert read.clock == Region.objects.get().clock


def test_dates_out_of_order_and_a_second_period_of_one_name_are_refused(region, operator):
    assert "before the first day" in give(operator, region, ("2031-05-05", "2031-05-04")).text
    assert "before the day" in give(operator, region, known_from="2031-05-05", known_until="2031-05-04").text
    give(operator, region)
    assert "has this period already" in give(operator, region).text


def test_the_clock_takes_no_query(region, operator, django_assert_num_queries):
    give(operator, region, ("2031-05-05", ""))
    region.refresh_from_db()
    with django_assert_num_queries(0):
        assert {region.clock: 1}[region.clock]


@pytest.mark.parametrize("typed", ["BY", "de-by", "Bayern"])
def test_the_command_sets_and_clears_the_subdivision(region, typed):
    put(region, Rule("restriction", "Mo-Su; PH off", allowed=False))
    call_command("configure_region", f"subdivision={typed}", region="town")
    assert (Region.objects.get().subdivision, offered("2031-01-06")) == ("BY", True)
    call_command("configure_region", "subdivision=", region="town")
    assert not offered("2031-01-06")
    with pytest.raises(CommandError, match=r"'SCT' is not a subdivision of DE\. Use one of BB, BE"):
        call_command("configure_region", "subdivision=SCT", region="town")


def test_the_regions_form_offers_and_checks_the_subdivision(admin_client, region):
    url = f"/admin/parking/region/{region.pk}/change/"
    shown = admin_client.get(url)
    form = {
        field.name: "" if field.value() is None else field.value()
        for field in shown.context["adminform"].form
    }
    assert '<option value="SN">Sachsen</option>' in shown.text
    assert "not a subdivision" in admin_client.post(url, form | {"subdivision": "XX"}).text
    admin_client.post(url, form | {"subdivision": "SN"})
    assert Region.objects.get().clock.subdivision == "SN"
    assert LogEntry.objects.get().change_message == "Changed Subdivision: (empty) → SN."
