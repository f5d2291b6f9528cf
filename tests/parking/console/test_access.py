"""What limited staff can do with well-formed forms, and with what regions share."""

import importlib
import re
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import Group, Permission, User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from parking.console import access
from parking.console.site import StaffSite
from parking.models import ApiKey, BlockFace, BulkChange, Driver, Job, LogRegion, Space
from parking.reports import alerts
from tests.support import two_regions
from tests.support.console import profile, signed_in
from tests.support.two_regions import SECRET, client_of, key_of, member

PASSWORDS = dict.fromkeys(["password1", "password2"], "kerb-and-gutter-9")


@pytest.fixture
def world(load, tmp_path):
    home, far = two_regions.both(load, tmp_path)
    boss = member("boss", "Administrator", [home["region"]])
    return SimpleNamespace(home=home, far=far, boss=boss, client=client_of(boss))


def slugs(who):
    return sorted(access.regions_of(type(who).objects.get(pk=who.pk)).values_list("slug", flat=True))


def errors(answer):
    return set((answer.context.get("adminform") or answer.context["form"]).errors)


def edit_user(client, user, **values):
    form = {"username": user.username, "is_active": "on", "groups": [each.pk for each in user.groups.all()]}
    return client.post(f"/admin/auth/user/{user.pk}/change/", form | values)


def test_regions_are_set_on_the_users_page_and_losing_them_all_gives_none(region, admin_client):
    user = member("clerk", "Viewer")
    edit_user(admin_client, user, regions=[region.pk])
    assert f"Regions: All → {region}." in admin_client.get(f"/admin/auth/user/{user.pk}/history/").text
    User.objects.get(pk=user.pk).scope.regions.clear()
    edit_user(admin_client, user, email="new@example.org")
    assert slugs(user) == []
    assert client_of(user).get("/admin/parking/space/").context["cl"].result_count == 0
    edit_user(admin_client, user, all_regions="on")
    assert not access.limited(User.objects.get(pk=user.pk))
    assert errors(edit_user(admin_client, User.objects.get(is_superuser=True), regions=[region.pk])) == {
        "regions"
    }


def test_a_limited_administrator_widens_nobodys_reach(world):
    client, both = world.client, [world.home["region"].pk, world.far["region"].pk]
    assert errors(edit_user(client, world.boss, regions=both)) == {"regions"}
    edit_user(client, world.boss, all_regions="on")
    client.post("/admin/auth/user/add/", {"username": "new", **PASSWORDS})
    client.post("/admin/parking/apikey/add/", {"name": "new", "role": world.home["group"].pk})
    for who in (world.boss, User.objects.get(username="new"), ApiKey.objects.get(name="new")):
        assert slugs(who) == ["town"]

    greater = Group.objects.create(name="Keeper of roles")
    greater.permissions.add(Permission.objects.get(codename="change_group"))
    assert errors(edit_user(client, world.boss, groups=[greater.pk])) == {"groups"}
    stronger = [
        member("all", "Viewer"),
        member("both", "Viewer", both),
        member("keeper", greater.name, both[:1]),
    ]
    for user in stronger:
        assert client.post(f"/admin/auth/user/{user.pk}/password/", PASSWORDS).status_code == 404
    world.boss.groups.add(greater)
    assert (
        client.post(f"/admin/auth/group/{world.home['group'].pk}/change/", {"name": "x"}).status_code == 403
    )


def test_a_key_reaches_no_further_than_its_maker_and_alerts_keep_to_the_region(world, admin_client):
    maker = member("maker", "Administrator")
    key, _secret = key_of(maker, "Viewer")
    assert slugs(key) == ["faraway", "town"]
    edit_user(admin_client, maker, regions=[world.far["region"].pk], email="maker@example.org")
    assert slugs(key) == ["faraway"]
    assert alerts.addresses(world.home["region"]) == ["admin@example.com", "boss@example.org"]


def test_rules_that_another_region_uses_too_can_be_used_but_not_changed(world):
    shared, unused = world.far["ruleprofile"], profile("Spare", paid=True)
    url = "/admin/parking/ruleprofile/{}/{}/".format
    assert world.client.get(url(shared.pk, "change")).status_code == 302
    Space.objects.filter(pk=world.home["space"].pk).update(profile=shared)
    assert "Another region uses these rules too" in world.client.get(url(shared.pk, "change")).text
    chosen = {"action": "delete_selected", "_selected_action": [shared.pk]}
    assert f"{SECRET} City" not in world.client.post("/admin/parking/ruleprofile/", chosen).text
    statuses = [
        world.client.post(url(each.pk, verb), {"post": "yes"}).status_code
        for each in (shared, unused)
        for verb in ("change", "delete")
    ]
    assert statuses == [403, 403, 200, 302]


def test_no_form_takes_another_regions_row_or_makes_a_region(world):
    far, home = world.far, world.home
    theirs = {"region": far["region"].pk, "zone": far["zone"].pk, "zones": far["zone"].pk}
    theirs |= {"profile": far["ruleprofile"].pk, "source": far["spacesource"].pk}
    for path, refused in {
        "parking/zone/add/": {"region", "profile"},
        "parking/closure/add/": {"region", "zone"},
        "parking/subscription/add/": {"region", "zones"},
        "parking/namedperiod/add/": {"region"},
        "add-row/": {"region", "profile"},
        "import-streets/": {"region"},
        "import-spaces/": {"region", "source"},
        "simulate/": {"region"},
        f"review/town/{home['explanation'].key}/": {"profile"},
    }.items():
        assert errors(world.client.post(f"/admin/{path}", theirs)) >= refused, path

    def start(**asked):
        file = SimpleUploadedFile("town.osm", b"<osm/>")
        return world.client.post(
            "/admin/import-streets/", {"name": "New", "file": file, "replace": "on", **asked}
        )

    assert errors(start()) == {"region"}
    start(region=home["region"].pk)
    job = Job.objects.get(kind="streets")
    assert (job.region_slug, job.options.get("replace"), job.options["name"]) == ("town", None, "")


def test_a_bulk_action_on_everything_stays_in_the_region(world):
    before = two_regions.stored(world.far["region"])
    asked = {
        "action": "retire",
        "select_across": 1,
        "_selected_action": world.far["space"].pk,
        "confirmed": 1,
    }
    world.client.post("/admin/parking/space/", asked)
    assert not world.home["region"].spaces.current()
    assert two_regions.stored(world.far["region"]) == before


def test_the_log_keeps_a_deleted_rows_region_and_hides_a_colleagues_former_ones(world, admin_client):
    for rows in (world.home, world.far):
        admin_client.post(f"/admin/parking/closure/{rows['closure'].pk}/delete/", {"post": "yes"})
    edit_user(
        admin_client,
        mover := member("mover", "Viewer", [world.far["region"]]),
        regions=[world.home["region"].pk],
    )
    log = world.client.get("/admin/admin/logentry/").text
    assert "Homely works" in log
    assert SECRET not in log + world.client.get(f"/admin/auth/user/{mover.pk}/history/").text


def test_a_new_admin_class_is_closed_by_itself(world, rf):
    site, request = StaffSite(name="new"), rf.get("/")
    site.register([BlockFace, Driver], admin.ModelAdmin)
    world.boss.user_permissions.add(Permission.objects.get(codename="add_driver"))
    request.user = world.boss
    faces, drivers = (site.get_model_admin(model) for model in (BlockFace, Driver))
    assert {face.region for face in faces.get_queryset(request)} == {world.home["region"]}
    assert Driver.objects.exists()
    assert not (drivers.get_queryset(request) or drivers.has_add_permission(request))


def test_an_upgrade_finds_the_regions_of_the_log_and_of_bulk_changes(world):
    def placed():
        return set(LogRegion.objects.values_list()), set(BulkChange.objects.values_list("id", "region"))

    before, migration = placed(), importlib.import_module("parking.migrations.0018_staff_regions")
    LogRegion.objects.all().delete()
    BulkChange.objects.update(region=None)
    for step in (migration.place_the_log, migration.place_bulk_changes):
        step(apps, SimpleNamespace(connection=connection))
    assert placed() == before


def test_each_time_is_by_the_clock_of_its_rows_region(load, tmp_path, time_machine):
    time_machine.move_to("2026-01-14 11:00 +0000", tick=False)
    home, far = two_regions.both(load, tmp_path)
    client = signed_in("Administrator")

    def clocks(path):
        return set(re.findall(r"14 Jan 2026, (\d\d:\d\d ?\w*)", client.get(f"/admin/{path}").text))

    for name in ("region", "request", "observation", "job", "bulkchange"):
        assert clocks(f"parking/{name}/") == {"12:00 CET", "20:00 JST"}, name
    assert clocks("admin/logentry/") == {"12:00 CET", "20:00 JST", "11:00 UTC"}  # users are of no region
    for rows, clock in ((home, "12:00 CET"), (far, "20:00 JST")):
        pages = [
            f"parking/{name}/{rows[name].pk}/change/" for name in ("region", "request", "space", "bulkchange")
        ]
        pages += [f"parking/zone/{rows['zone'].pk}/history/", f"admin/logentry/{rows['logentry'].pk}/change/"]
        for path in (*pages, f"sources/?region={rows['region'].slug}"):
            assert clocks(path) == {clock}, path
    closure = client_of(member("viewer", "Viewer")).get(f"/admin/parking/closure/{far['closure'].pk}/change/")
    assert "15 Jan 2026, 16:00 JST" in closure.text
