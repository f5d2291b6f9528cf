import gettext
import json
import re

import pytest

from tests.support.services import ROOT

FOLDER = ROOT / "parking" / "locale" / "de" / "LC_MESSAGES"


@pytest.mark.parametrize("domain", ["django", "djangojs"])
def test_german_is_complete_compiled_and_keeps_its_placeholders(domain):
    source = (FOLDER / f"{domain}.po").read_text(encoding="utf-8").replace('"\n"', "")
    with (FOLDER / f"{domain}.mo").open("rb") as file:
        compiled = gettext.GNUTranslations(file)
    entry = r'^(?:msgctxt (".+")\n)?msgid (".+")\n(?:msgid_plural .*\n)?msgstr(?:\[0\])? (".*")'
    entries = [
        [json.loads(text or '""') for text in found] for found in re.findall(entry, source, re.MULTILINE)
    ]
    assert len(entries) == source.count("\nmsgid ") - 1
    assert "fuzzy" not in source
    for context, english, german in entries:
        key = f"{context}\x04{english}" if context else english
        assert german in (compiled.gettext(key), compiled.ngettext(key, "", 1))
        assert set(re.findall(r"%\(\w+\)", english)) == set(re.findall(r"%\(\w+\)", german))


def test_the_api_and_the_console_speak_the_browsers_language(client, db):
    german = {"HTTP_ACCEPT_LANGUAGE": "de"}
    body = {"destination": {"lat": 1, "lon": 1}}
    assert "außerhalb" in client.post("/api/v1/outlook/", body, "application/json", **german).json()["detail"]
    assert "Benutzername" in client.get("/admin/login/", **german).text
    assert "Username" in client.get("/admin/login/").text


def test_staff_can_choose_another_language_than_their_browsers(admin_client):
    assert 'name="language" value="de"' in admin_client.get("/admin/").text
    page = admin_client.post("/language/", {"language": "de", "next": "/admin/"}, follow=True)
    assert "Straßen importieren" in page.text
    assert 'name="language" value="en"' in page.text
