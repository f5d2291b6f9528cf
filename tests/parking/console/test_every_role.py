"""Every role, limited to a region or not, on every route. A new route fails here until it is listed."""

import re
import uuid
from contextlib import contextmanager
from typing import NamedTuple

import pytest
from django.contrib import admin
from django.contrib.contenttypes.models import ContentType
from django.db import transaction
from django.test import Client
from django.urls import get_resolver

from parking.api import rate_limits
from parking.console import row_values
from parking.console.roles import ROLES
from tests.support import two_regions
from tests.support.two_regions import FAR_SLUG, SECRET, client_of, key_of, member

NOBODY = set()
ADMINISTRATOR = {"Administrator"}
OPERATOR = {"Operator", *ADMINISTRATOR}
VIEWER = {"Viewer", *OPERATOR}
COUNTER = {"Surveyor", *OPERATOR}
STAFF = {None, *ROLES}


class Route(NamedTuple):
    roles: set
    row: str = ""  # the model of the id in its path
    method: str = "get"


# For drivers and the public, whose own tests guard them. Staff get nothing there that others do not.
PUBLIC = re.compile(
    r"api/v1/(requests/.*|drivers/.*|places/|car-parks/|curb/|walk/|outlook/|streets/)?|api/(schema|docs)/"
    r"|cds/(curbs/.*|events/status)|app/.*|privacy/|manifest.webmanifest|service-worker.js|language/|healthz"
    r"|reports/unsubscribe/.*|admin/log(in|out)/|admin/<url>|"
)
# Who may view, add, change and delete.
MODELS = {
    "region": (VIEWER, NOBODY, ADMINISTRATOR, ADMINISTRATOR),
    "space": (VIEWER, NOBODY, OPERATOR, NOBODY),
    **dict.fromkeys(["zone", "closure", "ruleprofile", "namedperiod"], (VIEWER, *[OPERATOR] * 3)),
    **dict.fromkeys(["request", "observation", "job", "bulkchange"], (VIEWER, *[NOBODY] * 3)),
    **dict.fromkeys(["delivery", "logentry"], (OPERATOR, *[NOBODY] * 3)),
    "subscription": (OPERATOR,) * 4,
    "apikey": (ADMINISTRATOR,) * 4,
    "user": (*[ADMINISTRATOR] * 3, NOBODY),
    "group": (NOBODY,) * 4,
}
PAGES = {
    **dict.fromkeys(["", "password_change/", "password_change/done/"], Route(STAFF)),
    "jsi18n/": Route(STAFF - {"Surveyor"}),
    "<app_label>/": Route(VIEWER),
    "autocomplete/": Route(VIEWER),
    **dict.fromkeys(["map/", "map/<slug>/live/", "sources/", "review/"], Route(VIEWER)),
    **dict.fromkeys(["statistics/", "statistics/<name>.png", "statistics/<name>.csv"], Route(VIEWER)),
    **dict.fromkeys(["add-row/", "simulate/"], Route(OPERATOR)),
    **dict.fromkeys(["import-streets/", "import-spaces/", "sources/<slug>/undo/"], Route(ADMINISTRATOR)),
    "sources/<slug>/<pk>/remove/": Route(ADMINISTRATOR, "spacesource"),
    "review/<slug>/<key>/": Route(VIEWER),
    "review/<slug>/<key>/forget/": Route(OPERATOR, method="post"),
    **{f"jobs/<pk>/{end}": Route(VIEWER, "job") for end in ("", "progress/", "report/", "skipped.csv")},
    **{f"jobs/<pk>/{end}/": Route(ADMINISTRATOR, "job", "post") for end in ("decide", "read-again")},
    "parking/bulkchange/<pk>/undo/": Route(OPERATOR, "bulkchange"),
    "parking/closure/effect/": Route(VIEWER, method="post"),
    "parking/ruleprofile/week/": Route(VIEWER, method="post"),
    "parking/subscription/<pk>/preview/": Route(OPERATOR, "subscription"),
    "parking/subscription/<pk>/send/": Route(OPERATOR, "subscription", "post"),
    "auth/user/<id>/password/": Route(ADMINISTRATOR, "user"),
    **{f"survey/{end}": Route(COUNTER) for end in ("", "faces/", "service-worker.js")},
    "survey/counts/<slug>/": Route(COUNTER, method="post"),
    **{
        f"curb/{end}": Route(VIEWER)
        for end in ("", "prices/", "what-if/", "cruising/", "counting/", "council/")
    },
    **{
        f"curb/map/<slug>/{end}": Route(VIEWER)
        for end in ("layers/", "totals/", "face/", "search/", "area.csv", "area.geojson", "blocks.csv")
    },
    **dict.fromkeys(["curb/prices/<slug>.csv", "curb/counting/<slug>.csv"], Route(VIEWER)),
    "curb/prices/<slug>/settings/": Route(OPERATOR),
    "curb/prices/<slug>/apply/": Route(OPERATOR, method="post"),
    "curb/prices/<slug>/<pk>/": Route(VIEWER, "pricechange"),
    "curb/prices/<slug>/<pk>/undo/": Route(OPERATOR, "pricechange", "post"),
    "curb/what-if/<pk>/": Route(VIEWER, "what_if"),
    "curb/what-if/<slug>/count/": Route(OPERATOR, method="post"),
    "curb/cruising.csv": Route(VIEWER),
    "curb/cruising/<pk>/": Route(VIEWER, "cruising"),
    "curb/cruising/<slug>/again/": Route(OPERATOR, method="post"),
    "activity/": Route(VIEWER),
    "activity/jobs/<pk>/": Route(VIEWER, "activity"),
    "activity/jobs/<pk>/read-again/": Route(ADMINISTRATOR, "activity", "post"),
    "activity/<slug>/upload/": Route(ADMINISTRATOR, method="post"),
    "activity/<slug>/<pk>/undo/": Route(ADMINISTRATOR, "activityimport"),
    "r/<content_type_id>/<object_id>/": Route(NOBODY, "zone"),
}
KEYED = {
    **{f"api/v1/staff/{end}/": [Route(VIEWER)] for end in ("regions", "spaces", "statistics")},
    "api/v1/staff/zones/": [Route(VIEWER), Route(OPERATOR, method="post")],
    "api/v1/staff/zones/<pk>/": [
        Route(VIEWER, "zone"),
        *(Route(OPERATOR, "zone", method) for method in ("put", "patch", "delete")),
    ],
    "api/v1/staff/spaces/<pk>/": [Route(VIEWER, "space"), Route(OPERATOR, "space", "patch")],
    **{f"cds/{end}": [Route(VIEWER)] for end in ("events/events", "metrics/sessions", "metrics/aggregates")},
    "cds/events/event": [Route(OPERATOR, method="post")],
    "metrics": [Route(VIEWER)],
}
MEMBERS = [
    pytest.param(role, limited, marks=() if (role, limited) == ("Administrator", True) else pytest.mark.slow)
    for role in (None, *ROLES)
    for limited in (True, False)
]


def pages():
    found = {f"admin/{path}": route for path, route in PAGES.items()}
    for model in admin.site._registry:
        name, stem = model._meta.model_name, f"admin/{model._meta.app_label}/{model._meta.model_name}/"
        view, add, _change, delete = MODELS[name]
        found |= {stem: Route(view), f"{stem}add/": Route(add)}
        found |= {f"{stem}<object_id>/{end}": Route(view, name) for end in ("", "change/", "history/")}
        found[f"{stem}<object_id>/delete/"] = Route(delete, name)
    return found


def paths(patterns, prefix=""):
    for pattern in patterns:
        path = re.sub(r"\(\?P(<\w+>)[^)]*\)", r"\1", str(pattern.pattern)).strip("^$")
        path = prefix + re.sub(r"<\w+:", "<", path)
        yield from paths(pattern.url_patterns, path) if hasattr(pattern, "url_patterns") else [path]


def address(path, route, rows, **instead):
    parts = {"slug": rows["region"].slug, "key": rows["explanation"].key, "app_label": "parking"}
    parts["content_type_id"] = ContentType.objects.get_for_model(rows["zone"]).pk
    parts["name"] = "occupancy" if path.endswith("png") else "over-time"
    parts |= dict.fromkeys(["pk", "id", "object_id"], route.row and rows[route.row].pk) | instead
    return "/" + re.sub(r"<(\w+)>", lambda part: str(parts[part[1]]), path)


def query(path, rows):
    """Whatever names a region or one of its rows."""
    if re.match("admin/(parking|admin|auth)/", path):
        return {}
    if path == "admin/autocomplete/":
        return {"app_label": "parking", "model_name": "closure", "field_name": "zone"}
    space = rows["space"]
    named = {"region": rows["region"].slug, "zone": rows["zone"].pk, "face": space.face_id, "space": space.pk}
    return named | {"bbox": "13,52,14.5,53", "q": "Road"}


def body(route, rows):
    """Enough to have its effect on most routes."""
    region, pk = rows["region"], rows[route.row].pk if route.row else rows["zone"].pk
    return {
        "post": "yes",
        "apply": 1,
        "confirmed": 1,
        "save": 1,
        "ignore": "on",
        "all": 1,
        "name": "Changed",
        "region": region.pk,
        "slug": region.slug,
        "zone": rows["zone"].pk,
        "face": rows["space"].face_id,
        "action": "delete_selected",
        "_selected_action": pk,
        "key": uuid.uuid4(),
        "occupied": 1,
        "at": rows["count"].at.isoformat(),
        "password1": "kerb-gutter-9",
        "password2": "kerb-gutter-9",
    }


def event(rows):
    space = rows["space"]
    return {
        "event_id": str(uuid.uuid4()),
        "event_type": "park_end",
        "event_time": int(rows["observation"].at.timestamp() * 1000) + 1,
        "event_location": {"type": "Point", "coordinates": [space.lon, space.lat]},
    }


def text(response):
    content = b"".join(response.streaming_content) if response.streaming else response.content
    return f"{content.decode(errors='ignore')} {response.headers}".lower()


def state(rows):
    shared = [rows[name] for name in ("ruleprofile", "user", "apikey")]
    rows["user"].refresh_from_db()
    return two_regions.stored(rows["region"]), list(map(row_values.of, shared)), rows["user"].password


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.fixture
def regions(load, tmp_path, monkeypatch):
    monkeypatch.setattr(rate_limits, "BURST_S", 10_000)
    monkeypatch.setattr(rate_limits, "_paid_up", {})
    return two_regions.both(load, tmp_path)


def test_every_route_has_an_expectation():
    routed = {path for path in paths(get_resolver().url_patterns) if not PUBLIC.fullmatch(path)}
    assert routed == {*pages(), *KEYED}


def test_a_stranger_gets_nothing_and_a_login_is_no_key(client, admin_client, regions):
    for path, route in pages().items():
        for call in (client.get, client.post):
            assert call(address(path, route, regions[0])).url.startswith("/admin/login/"), path
    for path, routes in KEYED.items():
        for route in routes:
            for each in (client, admin_client):
                assert getattr(each, route.method)(address(path, route, regions[0])).status_code == 401, path


@pytest.mark.slow
@pytest.mark.parametrize(("role", "limited"), MEMBERS)
def test_each_page_opens_for_its_roles_and_only_on_their_regions(regions, role, limited):
    home, far = regions
    client = client_of(member("tester", role, [home["region"]] if limited else None))
    rows, before, wrong = home if limited else far, state(far), []
    for path, route in pages().items():
        url, asked = address(path, route, rows), query(path, rows)
        with undone():
            data = body(route, rows) if route.method == "post" else asked
            answer = getattr(client, route.method)(url, data, follow=route.method == "get")
        opened = answer.status_code in (200, 302)
        refused = answer.status_code in (403, 404)
        if not (opened if role in route.roles else refused):
            wrong.append((path, answer.status_code))
        if limited and role in route.roles:
            plain = client.get(url, follow=True) if asked else answer
            if any(word in text(each) for each in (answer, plain) for word in (SECRET.lower(), FAR_SLUG)):
                wrong.append((path, "names the other region"))
        if limited and route.row != "group":
            wrong += [(path, fault) for fault in trespasses(client, path, route, home, far)]
    assert wrong == []
    assert state(far) == before


def trespasses(client, path, route, home, far):
    theirs = address(path, route, far)
    # The other's row is also tried under one's own region.
    for url in {theirs, address(path, route, far, slug=home["region"].slug)}:
        for answer in (client.get(url, query(path, far), follow=True), client.post(url, body(route, far))):
            if SECRET.lower() in text(answer):
                yield "shows the other region"
            direct = answer.status_code == 200 and not getattr(answer, "redirect_chain", None)
            if direct and url == theirs != address(path, route, home):
                yield "opens the other region"


@pytest.mark.parametrize(("role", "limited"), [each for each in MEMBERS if each.values[0]])
def test_each_keyed_route_answers_its_roles_and_only_of_their_regions(regions, role, limited):
    home, far = regions
    _key, secret = key_of(member("tester", "Administrator", [home["region"]] if limited else None), role)
    client, before = Client(headers={"Authorization": f"Bearer {secret}"}), state(far)

    def call(path, route, rows, **asked):
        sent = {"region": rows["region"].slug, "name": "New", "area": rows["zone"].area, "closed": True}
        if route.method == "get":
            return client.get(address(path, route, rows), asked)
        sent = event(rows) if path.startswith("cds") else sent
        return getattr(client, route.method)(address(path, route, rows), sent, "application/json")

    for path, route in ((path, route) for path, routes in KEYED.items() for route in routes):
        rows = home if limited else far
        with undone():
            answer = call(path, route, rows, region=rows["region"].slug)
        allowed = role in route.roles and not (limited and path == "metrics")
        assert answer.status_code in ((200, 201, 204, 409) if allowed else (403,)), (path, route.method)
        if limited:
            with undone():
                unasked = text(call(path, route, home))
            assert SECRET.lower() not in unasked and FAR_SLUG not in unasked, path
            answer = call(path, route, far, region=FAR_SLUG)
            nothing = (
                answer.status_code >= 400 or '"results":[]' in answer.text or '"success":0' in answer.text
            )
            assert SECRET not in answer.text and (nothing or path.endswith("regions/")), (path, route.method)
    assert state(far) == before
