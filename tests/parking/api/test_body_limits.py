import http.client
import json
from contextlib import closing
from urllib.parse import urlsplit

import pytest
import requests
from django import forms
from django.urls import get_resolver, reverse
from playwright.sync_api import expect

from parking.api.body_limits import UPLOADS
from parking.console.pages.upload_fields import UploadField
from tests.support import sites
from tests.support.browser import sign_in
from tests.support.console import signed_in

MB = 2**20
PARTS = {"admin:activity-upload": ["town"], "admin:activity-read-again": [1]}


class Unread:
    def read(self, *_size):
        pytest.fail("The body was read")

    readline = read


def announce(client, path, megabytes, **headers):
    extra = {"CONTENT_LENGTH": str(megabytes * MB), "wsgi.input": Unread()}
    return client.post(path, {"a": "b"}, headers=headers, **extra)


@pytest.mark.parametrize(
    "path",
    [
        "/api/v1/requests/",
        "/api/v1/places/",
        "/cds/events/event",
        "/admin/login/",
        "/admin/survey/counts/town/",
        "/admin/parking/namedperiod/add/",
        "/nowhere/",
    ],
)
def test_a_large_body_is_refused_unread_also_from_staff(db, client, path):
    for each in (client, signed_in("Administrator")):
        response = announce(each, path, 3)
        assert (response.status_code, response.json()["detail"]) == (413, "The body is larger than 2 MB.")


@pytest.mark.parametrize("name", sorted(UPLOADS))
def test_only_those_who_may_import_send_a_file_and_a_refusal_is_a_page(region, client, name):
    path, staff = reverse(name, args=PARTS.get(name)), signed_in("Administrator")
    assert staff.post(path, "x" * 3 * MB, "text/plain").status_code in (200, 404)
    for each, megabytes, words in (
        (staff, 202, "This file is larger than 200 MB."),
        (signed_in("Operator"), 3, "Sign in as an administrator"),
        (client, 3, "Sign in as an administrator"),
    ):
        response = announce(each, path, megabytes, Accept="text/html")
        assert response.status_code == 413
        assert f'<p class="errornote">{words}' in response.text


def test_every_field_for_a_file_states_its_limit():
    def kinds(kind):
        return [each for child in kind.__subclasses__() for each in (child, *kinds(child))]

    assert get_resolver().url_patterns  # loads every page
    fields = {
        field
        for form in kinds(forms.BaseForm)
        for field in getattr(form, "base_fields", {}).values()
        if isinstance(field, forms.FileField)
    }
    assert len(fields) == len(UPLOADS)
    assert all(isinstance(field, UploadField) and "200 MB" in str(field.help_text) for field in fields)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with sites.prepared("full", tmp_path_factory.mktemp("site")) as site:
        who = ("--username", "ann", "--email", "ann@example.org")
        site.run("createsuperuser", "--noinput", *who, DJANGO_SUPERUSER_PASSWORD="kerb-gutter-9")
        site.start_web()
        site.await_log("web", "Booting worker")
        yield site


@pytest.mark.processes
def test_under_gunicorn_a_chunked_body_is_read_to_the_limit_and_a_long_one_is_refused_unsent(site):
    def start(header, value, sent=b""):
        with closing(http.client.HTTPConnection(urlsplit(site.url).netloc, timeout=60)) as connection:
            connection.putrequest("POST", "/api/v1/places/")
            connection.putheader(header, value)
            connection.endheaders(sent)
            answer = connection.getresponse()
            return answer.status, json.load(answer)["detail"] if answer.status == 413 else ""

    chunks, headers = iter([b'{"text": ', b'"St"}']), {"Content-Type": "application/json"}
    assert requests.post(f"{site.url}/api/v1/places/", chunks, headers=headers, timeout=60).status_code == 200
    assert start("Content-Length", 500 * MB) == (413, "The body is larger than 2 MB.")
    unfinished = b"%x\r\n" % (500 * MB) + b" " * (2 * MB + 2**15)
    assert start("Transfer-Encoding", "chunked", unfinished) == (
        413,
        "The body is larger than 2 MB, and has no Content-Length.",
    )
    assert start("Transfer-Encoding", "chunked", b"zz\r\n")[0] == 400


@pytest.mark.processes
def test_the_browser_refuses_a_large_file_and_too_many_before_it_sends_them(site, open_page, tmp_path):
    for name, size in (("large", 200 * MB + 1), ("half", 101 * MB), ("other", 101 * MB), ("most", 200 * MB)):
        with (tmp_path / name).open("wb") as file:
            file.truncate(size)
    page = open_page()
    sign_in(page, site.url, "ann", "kerb-gutter-9")
    many = [{"name": f"{number}.json", "mimeType": "text/plain", "buffer": b"{}"} for number in range(101)]
    for path, files, message in (
        ("import-streets", [tmp_path / "large"], "This file is larger than 200 MB."),
        (
            "import-spaces",
            [tmp_path / "half", tmp_path / "other"],
            "Together these files are larger than 200 MB.",
        ),
        ("import-spaces", many, "Zip them if there are more than 100 files."),
    ):
        page.goto(f"{site.url}/admin/{path}/")
        field = page.locator("[type=file]")
        field.set_input_files(files)
        expect(field).to_have_js_property("validationMessage", message)
        field.set_input_files(tmp_path / "most")
        expect(field).to_have_js_property("validationMessage", "")
