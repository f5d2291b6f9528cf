import gettext
import re

import pytest

from tests.support.services import ROOT

FOLDER = ROOT / "parking" / "locale" / "de" / "LC_MESSAGES"


@pytest.mark.parametrize("domain", ["django", "djangojs"])
def test_german_is_complete_compiled_and_keeps_its_placeholders(domain):
    source = (FOLDER / f"{domain}.po").read_text(encoding="utf-8").replace('"\n"', "")
    with (FOLDER / f"{domain}.mo").open("rb") as file:
        compiled = gettext.GNUTranslations(file)
    entries = re.findall(
        r'^msgid "(.+)"\n(?:msgid_plural .*\n)?msgstr(?:\[0\])? "(.*)"', source, re.MULTILINE
    )
    assert len(entries) == source.count("\nmsgid ") - 1
    assert "fuzzy" not in source
    for english, german in entries:
        assert german in (compiled.gettext(english), compiled.ngettext(english, "", 1))
        assert set(re.findall(r"%\(\w+\)", english)) == set(re.findall(r"%\(\w+\)", german))


def test_the_api_speaks_the_drivers_language_and_the_admin_english(client, db):
    german = {"HTTP_ACCEPT_LANGUAGE": "de"}
    body = {"destination": {"lat": 1, "lon": 1}}
    assert "außerhalb" in client.post("/api/v1/outlook/", body, "application/json", **german).json()["detail"]
    assert "Username" in client.get("/admin/login/", **german).text
