import re
from datetime import timedelta
from itertools import product

import pytest
from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import Group, User
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone
from shapely import LineString

from parking.console import change_log
from parking.console.pages import map_data
from parking.curb import editing
from parking.models import ApiKey, Closure, Job, Request, Subscription
from parking.reports.statistics.charts import CHARTS
from parking.reports.statistics.export import TABLES
from parking.trips import lifecycle
from tests.support.console import signed_in, zone
from tests.support.maps import point
from tests.support.trips import ask, assigned, parked

LIVE = "/admin/map/town/live/?bbox=13,52,14,53"
ROLES = ["Viewer", "Operator", "Administrator"]


@pytest.mark.parametrize("role", [*ROLES, None])
def test_every_list_and_form_that_a_role_is_shown_opens_and_none_has_a_drivers_position(
    admin_client, region, role
):
    now, centre = timezone.now(), zone(region, paid=True)
    Closure.objects.create(
        region=region, zone=centre, reason="Works", starts_at=now + timedelta(9), ends_at=now + timedelta(10)
    )
    Subscription.objects.create(region=region, name="Report")
    Job.objects.create(kind="streets", region_slug="town")
    parked()
    secret = f"{ask(point(-1234, 567)).lon:.5f}"[:-1]
    client = signed_in(role) if role else admin_client
    entries = [entry for section in client.get("/admin/").context["app_list"] for entry in section["models"]]
    urls = [
        LIVE,
        *(entry["admin_url"] + "?q=Street" for entry in entries),
        *filter(None, (e.get("add_url") for e in entries)),
    ]
    for model in (entry["model"] for entry in entries if "model" in entry):
        name = f"admin:{model._meta.app_label}_{model._meta.model_name}_change"
        urls += [reverse(name, args=[row.pk]) for row in model.objects.all()[:2]]
    assert len(urls) > 20
    for url in urls:
        response = client.get(url, follow=True)
        assert (response.status_code, secret in response.text) == (200, False), url


@pytest.mark.parametrize(
    ("path", "least"),
    [
        ("statistics/", "Viewer"),
        ("map/", "Viewer"),
        ("parking/zone/add/", "Operator"),
        ("parking/closure/add/", "Operator"),
        ("parking/subscription/add/", "Operator"),
        ("add-row/", "Operator"),
        ("simulate/", "Operator"),
        ("admin/logentry/", "Operator"),
        ("import-streets/", "Administrator"),
        ("auth/user/add/", "Administrator"),
        ("parking/apikey/add/", "Administrator"),
    ],
)
def test_each_page_needs_its_role(client, region, path, least):
    assert client.get(f"/admin/{path}").status_code == 302
    client.force_login(User.objects.create_user("clerk", is_staff=True))
    statuses = [each.get(f"/admin/{path}").status_code for each in (client, *map(signed_in, ROLES))]
    assert statuses == [403] * (1 + ROLES.index(least)) + [200] * (3 - ROLES.index(least))


def test_history_is_read_only_even_for_a_superuser(admin_client, region):
    request = parked()
    for model in ("request", "observation"):
        pk = request.pk if model == "request" else request.space.observations.get().pk
        assert {
            admin_client.post(f"/admin/parking/{model}/{pk}/{verb}/", {"post": "yes"}).status_code
            for verb in ("change", "delete")
        } == {403}
    assert Request.objects.count() == 1


def test_an_administrator_adds_staff_but_cannot_become_or_change_a_superuser(admin_user):
    client, passwords = (
        signed_in("Administrator"),
        dict.fromkeys(["password1", "password2"], "kerb-and-gutter-9"),
    )
    client.post("/admin/auth/user/add/", {"username": "new", "is_superuser": "on", **passwords})
    assert User.objects.filter(username="new", is_staff=True, is_superuser=False).exists()
    assert client.post(f"/admin/auth/user/{admin_user.pk}/password/", passwords).status_code == 403


def test_a_regions_settings_have_bounds_and_a_change_is_logged(region):
    client, url = signed_in("Administrator"), f"/admin/parking/region/{region.pk}/change/"
    form = {
        name: value
        for name, value in client.get(url).context["adminform"].form.initial.items()
        if value is not None
    }
    assert "less than or equal to 300" in client.post(url, form | {"notice_s": 999}).text
    client.post(url, form | {"policy": "fpa1"})
    assert "Changed Policy" in client.get("/admin/admin/logentry/").text


def test_the_map_tells_each_status_with_its_age_and_shows_no_real_car(admin_client, region, time_machine):
    time_machine.move_to(timezone.now(), tick=False)
    gone, staying, coming, unlucky = parked(), parked(), assigned(), assigned()
    lifecycle.report_taken(unlucky, unlucky.space_id)
    lifecycle.leave(gone)
    editing.change([shut := region.spaces.filter(face__street="Street 2").first()], closed=True)
    time_machine.shift(90)
    live = admin_client.get(LIVE).json()
    assert {pk: (status, age_s) for pk, _, _, status, age_s in live["spaces"] if status != "unknown"} == {
        gone.space_id: ("free", 90),
        staying.space_id: ("parked", 90),
        coming.space_id: ("held", 90),
        unlucky.space_id: ("taken", 90),
        shut.pk: ("closed", None),
    }
    assert live["cars"] == []


def test_the_map_loads_only_what_is_in_view_or_in_the_zone_and_less_when_zoomed_out(
    admin_client, region, monkeypatch
):
    centre, _ = zone(region), parked()
    box = ",".join(map(str, point(300, 200).box(60)))
    assert len(admin_client.get("/admin/map/town/live/", {"bbox": box}).json()["spaces"]) == 2
    assert len(admin_client.get(f"{LIVE}&zone={centre.pk}").json()["spaces"]) == 4
    monkeypatch.setattr(map_data, "MOST_SPACES", 5)
    assert sorted(counts for _, _, counts in admin_client.get(LIVE).json()["faces"]) == [
        [3, 0, 0, 0, 1, 0],
        [4, 0, 0, 0, 0, 0],
    ]
    monkeypatch.setattr(map_data, "MOST_FACES", 1)
    assert admin_client.get(LIVE).json()["zones"] == {str(centre.pk): {"unknown": 3, "parked": 1}}


@pytest.mark.parametrize("bbox", ["", "1,2,3", "nan,1,2,3", "5,5,1,1"])
def test_a_bad_box_is_refused(admin_client, region, bbox):
    assert admin_client.get("/admin/map/town/live/", {"bbox": bbox}).status_code == 400


@pytest.mark.parametrize(
    ("path", "entry"),
    [
        ("curb/prices/town/settings/", "prices"),
        ("curb/?region=town", "curb"),
        ("activity/", "activity"),
        ("parking/zone/{zone}/change/", "zone"),
    ],
)
def test_the_side_bar_marks_one_entry_and_keeps_the_region_of_the_page(admin_client, region, path, entry):
    text = admin_client.get(f"/admin/{path.format(zone=zone(region).pk)}").text
    assert re.findall(r"model-(\S+) current-model", text) == [entry]
    assert 'href="/admin/statistics/?region=town"' in text


def test_every_chart_and_table_can_be_had_even_with_no_data(admin_client, region):
    for name in CHARTS:
        assert admin_client.get(f"/admin/statistics/{name}.png?region=town").content[:4] == b"\x89PNG"
    lines = [
        admin_client.get(f"/admin/statistics/{name}.csv?region=town").text.count("\n") for name in TABLES
    ]
    assert lines == [29, 169, 1]


@pytest.mark.parametrize("path", ["", "map/", "statistics/"])
def test_with_no_region_each_page_leads_to_the_first_import(admin_client, path):
    assert "/admin/import-streets/" in admin_client.get(f"/admin/{path}").text


def routes(patterns, prefix="/admin/"):
    for pattern in patterns:
        path = prefix + re.sub(
            r"<[^>]*>", lambda part: "town" if "slug:slug" in part[0] else "1", str(pattern.pattern)
        )
        if hasattr(pattern, "url_patterns"):
            yield from routes(pattern.url_patterns, path)
        elif "(?P" not in path:
            yield path


def test_every_admin_route_turns_away_strangers_and_no_post_of_a_viewer_changes_anything(client, region):
    zone(region, paid=True)
    Job.objects.create(pk=1, kind="streets", region_slug="town", state="preview")
    Subscription.objects.create(pk=1, region=region, name="Report").recipients.create(email="a@example.org")
    paths = [
        path for path in routes(admin.site.get_urls()) if not re.search("login|logout|password_change", path)
    ]
    assert len(paths) > 90
    for path in paths:
        assert client.get(path).url.startswith("/admin/login/"), path
    clients = [signed_in(role) for role in ROLES]

    def stored():
        return [list(model.objects.values()) for model in apps.get_app_config("parking").get_models()]

    before = stored()
    for path in paths:
        assert clients[0].post(path, {"post": "yes", "apply": 1}).status_code < 500, path
    assert stored() == before
    for path, each in product(paths, clients):
        assert each.get(path).status_code < 500, path


def test_list_pages_make_a_fixed_number_of_queries(admin_client, admin_user, region):
    def add_rows(name):
        now, made = timezone.now(), zone(region, name, max_stay_minutes=600)
        Closure.objects.create(
            region=region, zone=made, reason=name, starts_at=now + timedelta(9), ends_at=now + timedelta(10)
        )
        report = Subscription.objects.create(region=region, name=name)
        report.recipients.create(email="a@example.org").deliveries.create(
            frequency="daily", first_day=now.date()
        )
        change_log.log(
            admin_user.pk,
            [Job.objects.create(kind="streets", region_slug="town", started_by=admin_user)],
            name,
        )
        ApiKey.objects.create(
            name=name,
            key_hash=name,
            role=Group.objects.first(),
            created_by=User.objects.create(username=name),
        )
        editing.add_row(
            region, LineString([point(x, 4 + 10 * "abc".index(name)).swapped for x in (50, 70)]), "parallel"
        )
        parked()

    def queries():
        counts = {}
        for model in admin.site._registry:
            with CaptureQueriesContext(connection) as made:
                admin_client.get(
                    reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist")
                )
            counts[model.__name__] = len(made)
        return counts

    add_rows("a")
    add_rows("b")
    few = queries()
    add_rows("c")
    assert queries() == few
