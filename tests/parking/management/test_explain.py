import io
import json

import pytest
from django.contrib.admin.models import LogEntry
from django.core.management import CommandError, call_command

from parking.models.explanation import Explanation
from parking.rules.rule import Rules
from tests.support.console import profile
from tests.support.unread import give


@pytest.fixture(autouse=True)
def _texts(region):
    give(region.spaces.all(), Rules().holding_back(["Sign: Ask the warden"]))
    give(region.spaces.filter(face__street="Street 2"), Rules().holding_back(["Sign: K7", "Code: K7"]))


def said(*args):
    call_command("explain", "--region", "town", *args, stdout=(out := io.StringIO()))
    return out.getvalue()


def explain(*args):
    return json.loads(said(*args, "--json"))


def test_it_lists_the_texts_with_their_spaces():
    listed = explain()
    assert (listed["held_back"], len(listed["unread"])) == (8, 3)
    assert {"text": "Code: K7", "column": "Code", "spaces": 4, "street": "Street 2"} in listed["unread"]
    assert "4  Sign: Ask the warden  (Street 1)" in said()


def test_it_checks_explains_and_forgets_and_the_history_says_so():
    assert "2 h" in said("ask the  WARDEN", "--means", "2 hours", "--check")
    assert not Explanation.objects.exists()
    assert explain("ask the  WARDEN", "--means", "2 hours")["returned"] == 4
    assert [(each["said"], each["spaces"]) for each in explain()["explained"]] == [("means “2 hours”", 4)]
    assert explain("sign:ask the warden", "--forget")["held_back"] == 8
    assert [(entry.user.username, entry.user.is_active) for entry in LogEntry.objects.all()] == [
        ("(command line)", False)
    ] * 2


def test_a_space_returns_when_the_last_of_its_texts_is_explained():
    profile("Short", max_stay_minutes=45)
    assert "Still held back by Code: K7" in said("--column", "sign", "--ignore")
    assert explain("Code: K7", "--rules", "Short")["held_back"] == 0


@pytest.mark.parametrize(
    ("args", "reason"),
    [
        (["Sign: K7"], "with one of --means"),
        (["--ignore"], "Give a TEXT or --column"),
        (["K7", "--ignore"], "Several columns"),
        (["K8", "--ignore"], "has the unread text 'K8'"),
        (["Sign: K7", "--means", " "], "needs words"),
        (["Sign: K7", "--means", "it depends"], "cannot be read in full"),
        (["Sign: K7", "--means", "Mon-Fri"], "waiting for its times"),
        (["Sign: K7", "--rules", "Long"], "no set of rules 'Long'"),
        (["Sign: K7", "--forget"], "no explanation"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(args, reason):
    with pytest.raises(CommandError, match=reason):
        said(*args)
    assert (explain()["held_back"], LogEntry.objects.count()) == (8, 0)
