import pytest

from parking.curb import editing
from parking.models import Space
from tests.support import maps
from tests.support.console import profile

STREETS = [
    "Street 1",
    "Street 12",
    "Collins Street",
    "Little Collins Street",
    "Rua de São João",
    "1st Avenue",
]


def listed(client, **asked):
    return set(client.get("/admin/parking/space/", asked).context["cl"].result_list)


def test_the_kind_is_what_staff_say_or_else_what_the_rules_say(admin_client, region, put):
    kinds = ["disabled", "disabled", "loading", "residents"]
    put(*((40 + 12 * n, 4, {"id": f"B{n}", "type": kind}) for n, kind in enumerate(kinds)))
    by_rules, overruled, loading, residents = Space.objects.exclude(external_id="").order_by("external_id")
    by_staff, by_profile, *plain = Space.objects.filter(external_id="")
    editing.change([overruled], kind="general")
    editing.change([by_staff], kind="disabled")
    editing.change([by_profile], profile=profile("Chargers", who="charging"))
    assert {kind: listed(admin_client, kind__exact=kind) for kind in [*Space.Kind.values, "residents"]} == {
        "disabled": {by_rules, by_staff},
        "charging": {by_profile},
        "loading": {loading},
        "residents": {residents},
        "general": {overruled, *plain},
    }
    assert '"field-real_kind">Loading bay<' in admin_client.get("/admin/parking/space/?q=B2").text


@pytest.fixture
def streets(load):
    town = maps.grid(size=2)
    for n, name in enumerate(STREETS):
        town.street([(200 + 100 * n, 0), (300 + 100 * n, 0)], {"name": name} | maps.parking(capacity=2))
    return load(town)


def test_a_search_for_a_street_gives_that_street(admin_client, streets):
    for typed, found in {
        "street 1": {"Street 1"},
        '"Collins  Street"': {"Collins Street"},
        "collins": {"Collins Street", "Little Collins Street"},
        "SAO JOÃO": {"Rua de São João"},
        "1 av": {"1st Avenue"},
        **{nothing: set() for nothing in ("Nowhere", "%", "9" * 30, "²²²²²²²²", "'")},
    }.items():
        spaces = listed(admin_client, q=typed)
        assert ({space.face.street for space in spaces}, len(spaces)) == (found, 2 * len(found)), typed


def test_a_filter_only_takes_rows_away_from_a_search(admin_client, streets):
    editing.change(list(Space.objects.filter(face__street="Little Collins Street")), kind="disabled")
    asked = {"kind__exact": "disabled", "region__id__exact": streets.pk}
    assert listed(admin_client, q="Collins Street", **asked) == set()
    assert len(listed(admin_client, q="collins", **asked)) == 2


def test_a_search_for_an_id_gives_that_space(admin_client, region, put):
    put((40, 4, {"id": "c7", "capacity": 1}), (80, 4, {"id": "C70", "capacity": 3}))
    assert [space.external_id for space in listed(admin_client, q="C7")] == ["c7"]
    assert len(listed(admin_client, q=" c70 ")) == 3
    for space in Space.objects.all()[:3]:
        assert listed(admin_client, q=space.pk) == listed(admin_client, q=str(space)) == {space}
