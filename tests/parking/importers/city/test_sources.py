import csv
import json

import pyproj
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db.models import Count

from parking.console.jobs import runner
from parking.importers.city import sources
from parking.importers.city.records import Choices
from parking.importers.regions import ImportOptions, import_streets
from parking.lib.errors import Refusal
from parking.models import Job, Region, Request, Space
from parking.trips import lifecycle
from tests.support import maps, services
from tests.support.console import signed_in
from tests.support.lists import table
from tests.support.maps import metres, point
from tests.support.trips import ask, assigned, parked, served


def city():
    return Space.objects.current().filter(source="city").order_by("id")


def stored():
    return list(Space.objects.order_by("id").values())


def test_every_row_is_imported_or_skipped_with_a_reason_and_ids_may_be_blank_or_repeated(
    region, tmp_path, capsys
):
    rows = [
        (50, 4, {"id": "", "status": "active"}),
        (60, 4, {"id": "7"}),
        (70, 4, {"id": "7"}),
        (80, 4, {"status": "Removed"}),
    ]
    text = table(*rows, (90, 4, {"kind": "no parking"}), (100, 100, {})) + "\n0,0,,,\n,,9,,"
    (path := tmp_path / "spaces.csv").write_text(text)
    call_command("import_spaces", path, "--region", "town", "--json", "--skipped", tmp_path / "skipped.csv")
    assert json.loads(capsys.readouterr().out)["spaces"] == city().count() == 3
    with (tmp_path / "skipped.csv").open(encoding="utf-8-sig") as file:
        reasons = [(row["row"], row["reason"]) for row in csv.DictReader(file)]
    assert reasons == [
        ("5", "removed"),
        ("6", "no parking"),
        ("7", "too far from a street"),
        ("8", "at 0,0"),
        ("9", "no position"),
    ]


def test_at_a_corner_the_named_street_wins_and_on_the_middle_line_the_named_side(put):
    put(
        (7, 5, {"street": "Avenue 0"}),
        (7, 5.5 + 200, {"street": "Street 1"}),
        (100, 0, {"side": "North"}),
        (100, 600, {"side": "S"}),
    )
    assert [(s.face.street, s.face.on_left) for s in city()] == [
        ("Avenue 0", False),
        ("Street 1", True),
        ("Street 0", True),
        ("Street 3", False),
    ]


def test_a_point_with_a_capacity_becomes_a_row_along_its_street(put):
    put((100, 4, {"capacity": 3}))
    assert [tuple(metres(*space.point).round(1)) for space in city()] == [(94.8, 4), (100, 4), (105.2, 4)]


def test_a_citys_space_replaces_the_mapped_one_until_the_city_drops_it(put, region, load):
    first, second = region.spaces.filter(face__street="Street 1")[:2]
    x, other_x = metres(*first.point)[0], metres(*second.point)[0]
    assert put((x + 1, 194, {"paid": "yes"}), (other_x, 194, {"status": "removed"}))["replaced"] == 2
    load(maps.grid({(200, 200): maps.parking(capacity=4), (200, 400): maps.parking(capacity=4)}))
    assert Space.objects.in_service().count() == 7
    assert assigned().space not in (first, second, city().get())
    put((50, 4, {}))
    assert Space.objects.in_service().count() == 9


def test_one_meter_takes_the_guessed_free_spaces_off_its_block_face(load, put):
    load(maps.grid(), infer_spaces=True)
    put((100, 4, {"paid": "yes"}))
    assert city().get().face.spaces.in_service().count() == 1


def test_the_same_file_changes_nothing_and_an_update_keeps_ids_and_history(put):
    rows = [(50, 4, {"id": "a"}), (60, 4, {"id": "b"}), (70, 4, {"id": ""}), (80, 4, {"id": "d"})]
    put(*rows)
    a, b, c, d = city()
    lifecycle.park_at(parked_elsewhere := ask(), a.point)
    before = stored()
    put(*rows)
    assert stored() == before
    summary = put(
        (70, 4, {"id": ""}),
        (44, 4, {"id": "a", "paid": "yes"}),
        (60, 4, {"id": "renamed"}),
        (120, 4, {"id": "e"}),
    )
    assert [summary[key] for key in ("added", "kept", "retired")] == [1, 3, 1]
    assert list(city())[:3] == [a, b, c]
    assert (city()[0].rule_set.rules.paid, a.observations.count(), Space.objects.get(pk=d.pk).retired) == (
        True,
        1,
        True,
    )
    assert served(parked_elsewhere).space == a


def test_rows_that_were_numbered_afresh_keep_their_spaces(put):
    put(*((50 + 6 * n, 4, {"id": n}) for n in range(4)))
    before = list(city().values_list("id", "lon"))
    put(*((50 + 6 * n, 4, {"id": n - 1}) for n in range(1, 4)))
    assert list(city().values_list("id", "lon")) == before[1:]


def test_one_source_never_removes_or_doubles_anothers_spaces(put):
    put((50, 4, {}))
    assert put((50, 4, {}), (90, 4, {}), name="bays")["joined"] == 1
    put((150, 4, {}), name="bays")
    assert [round(metres(*space.point)[0]) for space in city()] == [50, 150]


def test_a_mapping_is_remembered(put):
    put((50, 4, {"Cd": "Z9", "N": 2}), columns={"kind": ["cd"], "capacity": ["N"]}, values={"z9": "loading"})
    put((150, 4, {"Cd": "Z9", "N": 3}))
    assert [space.rule_set.rules.kind for space in city()] == ["loading"] * 3


def test_a_file_of_somewhere_else_or_a_failure_changes_nothing(put, monkeypatch):
    put((50, 4, {}))
    before = stored()
    with pytest.raises(Refusal, match="too far from a street: 1"):
        put((50_000, 4, {}))
    monkeypatch.setattr(sources.zoning, "apply", lambda region: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        put((150, 4, {}))
    assert stored() == before


def test_in_the_admin_a_column_can_be_named_and_the_preview_comes_before_the_change(region):
    client = signed_in("Administrator")
    data = table((50, 4, {"Cd": "Z9"}), (100, 100, {"Cd": "=1"})).replace("lat,lon", "p,q").encode()
    client.post("/admin/import-spaces/", {"region": region.pk, "file": SimpleUploadedFile("bays.csv", data)})
    url = f"/admin/jobs/{Job.objects.get().pk}/"

    def read_again(**changes):
        runner.run_all()
        form = client.get(url).context["mapping"]
        client.post(url + "read-again/", {name: form[name].value() or [] for name in form.fields} | changes)

    read_again(column_lat="p", column_lon="q", column_kind="Cd")
    read_again(value_1="disabled")
    runner.run_all()
    assert (len(client.get(url).context["map"]["added"]), city().count()) == (1, 0)
    assert "too far from a street" in (skipped := client.get(url + "skipped.csv").text) and "'=1" in skipped
    client.post(url + "decide/", {"apply": 1})
    runner.run_all()
    assert city().get().rule_set.rules.kind == "disabled"


@pytest.mark.parametrize(
    ("data", "advice", "remedy"),
    [
        (
            "lat,lon,status\n{lon},{lat},active",
            "choose “lon” as the latitude and “lat” as the longitude",
            {"column_lat": "lon", "column_lon": "lat"},
        ),
        ("at,status\nPOINT ({lat} {lon}),active", "“swapped” as the coordinate system", {"crs": "swapped"}),
        ("x,y,status\n{x},{y},active", "“EPSG:25833” as the coordinate system", {"crs": "EPSG:25833"}),
    ],
)
def test_in_the_admin_a_refusal_shows_the_guesses_and_its_advice_works(region, data, advice, remedy):
    client, at = signed_in("Administrator"), point(50, 4)
    x, y = pyproj.Transformer.from_crs(4326, 25833).transform(*at)
    file = SimpleUploadedFile("bays.csv", data.format(lat=at.lat, lon=at.lon, x=x, y=y).encode())
    client.post("/admin/import-spaces/", {"region": region.pk, "file": file})
    runner.run_all()
    page = client.get(url := f"/admin/jobs/{Job.objects.get().pk}/")
    form = page.context["mapping"]
    assert advice in page.text and form["column_status"].value() == "status"
    client.post(url + "read-again/", {name: form[name].value() or [] for name in form.fields} | remedy)
    runner.run_all()
    assert Job.objects.get().result["added"] == 1


def test_in_the_admin_a_warning_names_the_field_and_not_the_flag(db):
    client = signed_in("Administrator")
    streets = {"region_slug": "bare", "file_name": "bare.osm", "file": maps.grid().xml().encode()}
    job = Job.objects.create(kind=Job.Kind.STREETS, options={"infer_spaces": False}, **streets)
    runner.run_all()
    assert "no spaces; “Estimate spaces” estimates them" in client.get(f"/admin/jobs/{job.pk}/").text


def test_spaces_that_cannot_be_left_by_car_are_counted_in_the_summary(load, tmp_path):
    town = maps.grid()
    town.street([(600, 0), (800, 0)], {"oneway": "yes"})
    (tmp_path / "spaces.csv").write_text(table((50, 4, {}), (700, -4, {})))
    summary = sources.import_spaces(tmp_path / "spaces.csv", load(town), "meters", Choices()).summary()
    assert (summary["spaces"], city().in_service().count()) == (2, 1)
    assert summary["notes"][0].startswith("1 of the spaces are out of service")


@pytest.fixture
def real(db, time_machine):
    def real(streets, spaces, now):
        time_machine.move_to(now)
        import_streets(services.sample(f"osm/{streets}"), "city", ImportOptions())
        return sources.import_spaces(
            services.sample(spaces), Region.objects.get(), "city", Choices()
        ).summary()

    return real


@pytest.mark.slow
def test_columbus_drivers_get_its_meters_only_legally(real):
    summary = real(
        "columbus.osm.pbf", "curb/columbus_meters.csv", "2026-06-05 19:00Z"
    )  # a Friday, 15:00 there
    assert 4000 < summary["spaces"] <= 4402
    towed = (
        city()
        .in_service()
        .filter(rule_set__terms__icontains="16:00-18:00")
        .select_related("rule_set")
        .first()
    )
    assert served(lifecycle.assign_now(ask(towed.point, towed.point, max_walk_m=60))).space is None
    assert assigned(towed.point, towed.point, allow_paid=True, stay_minutes=30).space.rule_set.rules.paid
    for _ in range(5):
        assert "No parking 16:00" not in str(
            parked(towed.point, towed.point, allow_paid=True, stay_minutes=100).space.rule_set
        )


@pytest.mark.slow
def test_portland_drivers_pay_by_day_and_park_free_by_night(real, time_machine):
    assert (
        real("portland_central.osm.pbf", "curblr/portland_downtown.curblr.json", "2026-06-05 19:00Z")[
            "spaces"
        ]
        > 450
    )
    usual = city().values("rule_set").annotate(count=Count("id")).order_by("-count")[0]["rule_set"]
    door = city().in_service().filter(rule_set=usual).first().point
    assert served(lifecycle.assign_now(ask(door, door, max_walk_m=40))).space is None
    assert "Paid, at most 120 min" in str(assigned(door, door, allow_paid=True, max_walk_m=40).space.rule_set)
    assert (
        served(lifecycle.assign_now(ask(door, door, allow_paid=True, stay_minutes=180, max_walk_m=40))).space
        is None
    )
    for earlier in Request.objects.all():
        lifecycle.cancel(earlier)
    time_machine.move_to("2026-06-06 04:00Z")
    assert assigned(door, door, stay_minutes=480, max_walk_m=40).space.source == "city"
