"""The console has no schema, so this finds each page's parameters and forms, and spoils each in turn."""

import random
import re
import traceback
from contextlib import contextmanager
from html.parser import HTMLParser
from urllib.parse import urljoin

import pytest
from django.http import QueryDict
from django.utils.datastructures import MultiValueDict

from tests.parking.console.test_every_role import address, body, pages, query, undone
from tests.support import fuzzing, two_regions

VALUES = [
    *("", "x", "a\0b", "x" * 5000, "💥", "²", "٣", "%s{0}", "a\r\nb"),
    *("0", "-1", "1.5", "99999", "2147483648", "9" * 19, "9" * 5000, "nan", "inf", "1e308", "1e-320"),
    *("0001-01-01", "9999-12-31", "2024-02-30", "24:00", "0001-01-01T00:00+14:00", "9999-12-31T23:59-12:00"),
    *("0,0,0,0", "nan,nan,nan,nan", "-1e308,-1e308,1e308,1e308", "0,0,1,1,0,0", "0,0,1e308,0,nan,1"),
    *("null", "[]", "[" * 5000, '{"type": "Polygon", "coordinates": [[]]}'),
    '{"type": "Polygon", "coordinates": [[[-180, -90], [180, 90], [180, -90], [-180, 90], [-180, -90]]]}',
]
CASES = 300 * fuzzing.TIMES
# For a field that the page leaves empty, by its type.
USUAL = {"text": "Words", "number": "1", "date": "2030-01-07", "email": "a@example.org"}


class Forms(HTMLParser):
    """What a browser would post from a page: once for each button that has a name, and each action."""

    def __init__(self, url, html):
        super().__init__()
        self.url, self.found, self.target = url, [], None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name, value, kind = given.get("name"), given.get("value") or "", given.get("type")
        if tag == "form" and given.get("method") == "post":
            self.target, self.data, self.ways = urljoin(self.url, given.get("action")), {}, [{}]
        elif not self.target or (name or "").startswith(("_addanother", "_continue", "_save", "csrf")):
            return
        elif name and (tag == "button" or kind == "submit"):
            self.ways.append({name: value})
        elif tag == "select":
            self.select = name
        elif tag == "option" and self.select == "action":
            self.ways.append({"action": value})
        elif tag == "option" and self.select and ("selected" in given or not self.data.get(self.select)):
            self.data[self.select] = value
        elif name and (kind not in ("checkbox", "radio") or "checked" in given or name == "_selected_action"):
            self.data[name] = value or (USUAL.get(kind, "") if "required" in given else "")

    def handle_endtag(self, tag):
        if tag == "form" and self.target:
            self.found += [(self.target, self.data | way) for way in self.ways]
            self.target = None


@contextmanager
def names_read(monkeypatch):
    names = set()

    def noting(method):
        def noted(self, name, *args, **options):
            names.add(name)
            return method(self, name, *args, **options)

        return noted

    with monkeypatch.context() as patch:
        for method in ("__getitem__", "__contains__", "getlist"):
            patch.setattr(QueryDict, method, noting(getattr(MultiValueDict, method)), raising=False)
        yield names


@pytest.mark.parametrize("path", ["parking/space/?kind__exact=a%00", "autocomplete/?term=%00", "curb/?%00"])
def test_a_null_character_in_an_address_is_refused(admin_client, path):
    answer = admin_client.get(f"/admin/{path}")
    assert (answer.status_code, answer.text) == (400, "The address holds a null character.")


def test_an_action_on_a_row_whose_id_is_no_number_is_refused(admin_client, region):
    answer = admin_client.post("/admin/parking/zone/", {"action": "delete_selected", "_selected_action": "x"})
    assert (answer.status_code, answer.text) == (400, "“x” value must be an integer.")


def test_a_number_too_long_for_python_names_no_job(admin_client, region):
    assert admin_client.get("/admin/curb/what-if/", {"like": "9" * 5000}).status_code == 200
    assert admin_client.get(f"/admin/parking/job/{'9' * 5000}/change/", follow=True).status_code == 404


@pytest.mark.parametrize("area", ["9" * 5000, "[" * 5000], ids=["long", "deep"])
def test_json_that_python_cannot_hold_is_no_shape(admin_client, region, area):
    assert "This is not GeoJSON." in admin_client.post("/admin/parking/zone/add/", {"area": area}).text


@pytest.mark.slow
def test_no_parameter_or_field_fails_the_server(load, tmp_path, monkeypatch):
    rows = two_regions.both(load, tmp_path)[0]
    client = two_regions.client_of(two_regions.member("tester", "Administrator"))
    waiting, tried, cases, spoilt, faults = [], set(), [], set(), {}
    for path, route in pages().items():
        data = body(route, rows) if route.method == "post" else query(path, rows)
        waiting.append((route.method, address(path, route, rows), data))

    def send(method, url, data, what):
        try:
            with undone():
                answer = getattr(client, method)(url, data)
                return answer.content.decode(errors="ignore") if not answer.streaming else ""
        except Exception as error:
            place = [
                each for each in traceback.extract_tb(error.__traceback__) if "/parking/" in each.filename
            ]
            faults.setdefault(f"{error!r:.80} at {place[-1]}", []).append(f"{method} {url} {what:.60}")
            return ""

    while waiting:
        method, url, data = waiting.pop()
        form = method, re.sub(r"\d+|\?.*", "", url), data.get("action"), *sorted(data)
        if form in tried or not url.startswith("/admin/") or url == "/admin/logout/":
            continue
        tried.add(form)
        with names_read(monkeypatch) as names:
            html = send(method, url, data, "as it is")
        waiting += [("post", *each) for each in Forms(url, html).found]
        names |= set(re.findall(r"[?&;](\w+)=", html)) if method == "get" and url.count("/") == 4 else set()
        names = sorted(name for name in names if not name.startswith(("csrf", "initial-")))
        cases += [(method, url, data, name, value) for name in names for value in VALUES]
        spoilt.update(names)
    for method, url, data, name, value in random.Random(0).sample(cases, min(len(cases), CASES)):
        send(method, url, data | {name: value}, f"{name}={value!r}")
    assert not faults, "\n".join(f"{fault}: {calls[:4]}" for fault, calls in faults.items())
    assert spoilt >= {"bbox", "date", "digest", "occupied", "confirmed", "first_day"}
