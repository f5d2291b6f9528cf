import time
import uuid
from decimal import Decimal

import pytest
import shapely
import time_machine
from jsonschema import ValidationError
from shapely.geometry import shape

from parking.curb import editing
from parking.models import Region, RuleSet
from parking.rules.rule import SCHOOL_DAYS, Rule, Rules
from parking.rules.tariff import Step, Tariff
from tests.support import maps
from tests.support.console import zone
from tests.support.maps import point

CDS = "application/vnd.cds+json;version=1.1"


@pytest.fixture
def region(load):
    paid = maps.parking(fee="no", fee__conditional="yes @ (Mo-Fr 08:00-18:00)", maxstay="2 hours")
    region = load(maps.grid({(200, 200): paid, (200, 400): maps.parking(orientation="perpendicular")}))
    zone(region)
    return region


@pytest.fixture
def get(client, region):
    def get(path, **query):
        response = client.get(f"/cds/curbs/{path}", query)
        assert (response.status_code, response["Content-Type"]) == (200, CDS), response.text
        return response.json()

    return get


@pytest.mark.parametrize(
    ("name", "key"), [("zones", "zone"), ("spaces", "space"), ("areas", "area"), ("policies", "policy")]
)
def test_each_list_and_item_fits_the_official_schema(get, conforms, client, name, key):
    listed = conforms("Curbs", f"/curbs/{name}", get(name))
    item = listed["data"][name][0]
    assert conforms("Curbs", f"/curbs/{name}/{{id}}", get(f"{name}/{item[f'curb_{key}_id']}"))["data"] == item
    assert (listed["time_zone"], listed["currency"], listed["last_updated"] > 1e12) == (
        "Europe/Berlin",
        "EUR",
        True,
    )
    assert client.get(f"/cds/curbs/{name}/{'0' * 8}-0000-0000-0000-{'0' * 12}").json()["error"] == "not_found"
    del item["published_date"]
    with pytest.raises(ValidationError):
        conforms("Curbs", f"/curbs/{name}", listed)


def test_a_curb_zone_is_a_stretch_with_one_set_of_rules_and_holds_its_spaces(get, region):
    editing.change([region.spaces.filter(face__street="Street 1").order_by("offset_m")[10]], kind="disabled")
    zones = get("zones")["data"]["zones"]
    assert sorted(z["num_spaces"] for z in zones if z["street_name"] == "Street 1")[:2] == [1, 10]
    for each in zones:
        spaces = get("spaces", zone=each["curb_zone_id"])["data"]["spaces"]
        assert [space["curb_space_id"] for space in spaces] == sorted(each["curb_space_ids"])
        assert shapely.contains(shape(each["geometry"]), [shape(space["geometry"]) for space in spaces]).all()
        assert {space["length"] for space in spaces} == {520 if each["parking_angle"] == "parallel" else 250}


def test_filters_and_paging(get, region):
    def streets(**query):
        return [each["street_name"] for each in get("zones", **query)["data"]["zones"]]

    lat, lon = point(300, 380)
    assert streets(lat=lat, lng=lon, radius=3000) == ["Street 2"]
    assert streets(lat=lat, lng=lon, radius=30_000) == ["Street 2", "Street 1"]
    assert streets(min_lat=0, min_lng=0, max_lat=lat, max_lng=lon) == ["Street 1"]
    assert streets(area=get("areas")["data"]["areas"][0]["curb_area_id"]) == ["Street 1"]
    assert "geometry" not in get("zones", include_geometry="false")["data"]["zones"][0]
    pages = [get("spaces", **{"page[size]": 60, "page[number]": number}) for number in (1, 2)]
    assert [bool(page["links"]["next"]) for page in pages] == [True, False]
    assert (
        len({space["curb_space_id"] for page in pages for space in page["data"]["spaces"]})
        == region.spaces.count()
    )


@pytest.mark.parametrize(
    "query",
    [
        "lat=1",
        "lat=nan&lng=1&radius=1",
        "page[size]=0",
        "time=x",
        "region=gone",
        "min_lat=2&max_lat=1&min_lng=0&max_lng=1",
    ],
)
def test_a_bad_filter_is_a_400_in_the_specs_form(client, region, query):
    response = client.get(f"/cds/curbs/zones?{query}")
    assert (response.status_code, response.json()["error"]) == (400, "bad_param")


@pytest.mark.parametrize(
    ("accept", "status"),
    [
        (CDS, 200),
        (f"{CDS}.0", 200),
        ("*/*", 200),
        ("application/json", 200),
        ("text/html,*/*;q=0.8", 200),
        (CDS.replace("1.1", "2.0"), 406),
        ("text/csv", 406),
    ],
)
def test_media_types(client, region, accept, status):
    assert client.get("/cds/curbs/areas", HTTP_ACCEPT=accept).status_code == status


def test_a_policys_id_never_changes_its_meaning(get):
    before = {policy["curb_policy_id"]: policy for policy in get("policies")["data"]["policies"]}
    Region.objects.update(hourly_rate=200)
    after = get("policies")["data"]["policies"]
    (priced,) = [policy for policy in after if "rate" in policy["rules"][0]]
    assert priced["curb_policy_id"] not in before
    assert {
        p["curb_policy_id"]: p for p in get("policies", ids=",".join(before))["data"]["policies"]
    } == before


@pytest.mark.parametrize("path", ["curbs/objects", f"curbs/objects/{uuid.UUID(int=1)}", "events/status"])
def test_an_optional_endpoint_that_is_not_served_says_so(client, region, path):
    response = client.get(f"/cds/{path}")
    assert (response.status_code, response.json()["error"]) == (501, "not_implemented")


def test_no_zone_is_valid_before_its_start(get, client):
    first, *_ = zones = get("zones")["data"]["zones"]
    assert [get("zones", time=first["start_date"] + ms)["data"]["zones"] for ms in (-5, 5)] == [[], zones]
    assert client.get(f"/cds/curbs/zones/{first['curb_zone_id']}?time=1000").status_code == 404


def test_what_changes_is_published_then_and_the_rest_keeps_its_dates(get, region):
    def dates(name, key):
        return {
            each[f"curb_{key}_id"]: (each["published_date"], each.get("last_updated_date"))
            for each in get(name)["data"][name]
        }

    zones, policies = dates("zones", "zone"), dates("policies", "policy")
    later_ms = 1000 * (int(time.time()) + 3600)
    with time_machine.travel(later_ms / 1000, tick=False):
        Region.objects.update(hourly_rate=200)
        assert [at for pk, (at, _) in dates("policies", "policy").items() if pk not in policies] == [later_ms]
        assert get("zones")["last_updated"] == later_ms
        changed = dates("zones", "zone").items() - zones.items()
        assert [when for _, when in changed] == [(zones[pk][0], later_ms) for pk, _ in changed] != []
        assert len(changed) < len(zones)
        editing.change([region.spaces.order_by("offset_m")[10]], kind="disabled")
        assert {when for pk, when in dates("zones", "zone").items() if pk not in zones} == {
            (later_ms, later_ms)
        }


def test_tariffs_and_periods_fit_the_official_schema(get, conforms, region):
    tariff = Tariff((Step(Decimal(1), 30, 0, 30), Step(Decimal(3), 60, 60)), cap=Decimal(9))
    rules = Rules(
        (
            Rule("fee", "Mo-Sa 09:00-20:00; PH off", paid=True, tariff=tariff),
            Rule("ban", "07:00-16:00", allowed=False, during=SCHOOL_DAYS),
        )
    )
    region.spaces.update(rule_set=RuleSet.objects.holding(rules))
    Region.objects.renew_inventory()
    policies = conforms("Curbs", "/curbs/policies", get("policies"))["data"]["policies"]
    periods = {span.get("designated_period") for each in policies for span in each.get("time_spans", [])}
    assert periods >= {"holidays", "school days"}
    assert {rate["maximum_fee"] for each in policies for rate in each["rules"][0].get("rate", [])} == {900}
