import json

import pytest
from django.contrib.admin.models import LogEntry
from django.contrib.auth.models import User

from parking.curb import review, zoning
from parking.importers.city import sources
from parking.importers.city.records import Choices
from parking.models import Region, Space
from parking.models.explanation import Explanation, key_of
from parking.rules.rule import Rule, Rules
from tests.support import maps
from tests.support.console import profile, signed_in, square, zone
from tests.support.unread import FLAG, TIDE, give, put

OF_FLAG, COLUMN = (
    f"/admin/review/town/{key}/" for key in (key_of(f"Restriction: {FLAG}"), key_of("Restriction", True))
)


@pytest.fixture
def operator(region, tmp_path):
    put(region, tmp_path, TIDE, FLAG, FLAG.upper(), FLAG)
    return signed_in("Operator")


def held_back():
    return review.held_back(Region.objects.get(slug="town")).count()


def rules(external_id="B1"):
    return Space.objects.current().get(external_id=external_id).rule_set.rules.rules


def test_each_distinct_text_is_listed_once_with_its_spaces_most_first(operator):
    texts = operator.get("/admin/review/").context["texts"]
    assert [(each.text.lower(), each.held_back, each.street) for each in texts] == [
        (f"restriction: {FLAG}".lower(), 3, "Street 0"),
        (f"restriction: {TIDE}".lower(), 1, "Street 0"),
    ]
    assert len(operator.get(OF_FLAG).context["map"]["with_text"]) == 3
    assert (
        "Town: spaces held back until you explain a text that cannot be read: 4",
        "/admin/review/?region=town",
    ) in operator.get("/admin/").context["attention"]


def test_words_are_shown_as_understood_and_only_saving_returns_the_spaces(operator):
    words = {"words": "no parking Mon-Fri 7am-9am"}
    (said,) = operator.post(OF_FLAG, words).context["checked"]["understood"]
    assert (said.startswith("No parking Mon"), held_back()) == (True, 4)
    assert "no longer held back: 3" in operator.post(OF_FLAG, words | {"save": 1}, follow=True).text
    assert [rule.when for rule in rules() if not rule.allowed] == ["Mo-Fr 07:00-09:00"]
    assert Explanation.objects.get().made_by.username == "operator"


@pytest.mark.parametrize(
    ("form", "reason"),
    [
        ({"words": "no parking when it rains"}, "cannot be read in full"),
        ({"words": "2 hours", "ignore": "on"}, "Give one of these"),
        ({"words": " "}, "Give one of these"),
    ],
)
def test_an_answer_that_cannot_serve_is_refused_with_its_cause(operator, form, reason):
    assert reason in operator.post(OF_FLAG, form | {"save": 1}).text
    assert (held_back(), Explanation.objects.count()) == (4, 0)


def test_bare_times_need_a_rule_that_awaits_them(region):
    awaited, client = "fee:conditional: yes @ (market days)", signed_in("Operator")
    give(region.spaces.filter(face__street="Street 1"), Rules().holding_back(["sign: ask"]))
    give(
        region.spaces.filter(face__street="Street 2"),
        Rules((Rule("fee", paid=True, awaits=awaited),)).holding_back([awaited]),
    )
    form = {"words": "Sat 8am-2pm", "save": 1}
    assert "waiting for its times" in client.post(f"/admin/review/town/{key_of('sign: ask')}/", form).text
    client.post(f"/admin/review/town/{key_of(awaited)}/", form)
    assert {space.rule_set.rules.rules for space in region.spaces.in_service()} == {
        (Rule("fee", "Sa 08:00-14:00", paid=True),)
    }


def test_a_later_import_remembers_in_any_case_and_spacing(operator, region, tmp_path):
    operator.post(OF_FLAG, {"words": "2 hours", "save": 1})
    result = put(region, tmp_path, TIDE, FLAG, FLAG, FLAG, FLAG.lower().replace(" ", "  "))
    assert (result.summary()["held_back"], held_back()) == (1, 1)
    assert 120 in {rule.max_stay_minutes for rule in rules("B4")}


def test_later_edits_to_a_set_of_rules_carry_through(operator):
    short = profile("Short", max_stay_minutes=45)
    operator.post(OF_FLAG, {"profile": short.pk, "save": 1})
    short.lines.update(max_stay_minutes=20)
    zoning.apply_profile(short)
    assert {rule.max_stay_minutes for rule in rules()} - {None} == {20}
    assert "protected" in operator.get(f"/admin/parking/ruleprofile/{short.pk}/delete/").text


def test_a_column_covers_its_new_texts_but_not_one_with_an_explanation_of_its_own(operator, region, tmp_path):
    operator.post(OF_FLAG, {"words": "2 hours", "save": 1})
    operator.post(COLUMN, {"ignore": "on", "save": 1})
    put(region, tmp_path, TIDE, FLAG, "No stopping in a gale")
    limited = [any(rule.max_stay_minutes for rule in rules(each)) for each in ("B0", "B1", "B2")]
    assert (held_back(), limited) == (0, [False, True, False])


def test_an_explanation_can_be_changed_and_taken_back_and_the_history_has_the_old_one(operator, region):
    zone(region, area=square(0, -20, 200, 20), paid=True)
    operator.post(OF_FLAG, {"words": "2 hours", "save": 1})
    operator.post(OF_FLAG, {"ignore": "on", "save": 1})
    assert not any(rule.max_stay_minutes for rule in rules()) and any(rule.paid for rule in rules())
    assert "held back again: 3" in operator.post(f"{OF_FLAG}forget/", follow=True).text
    assert [entry.change_message for entry in LogEntry.objects.order_by("id")] == [
        "It means “2 hours”.",
        "It does not matter. Before: it means “2 hours”.",
        "Taken back. Before: it does not matter.",
    ]


def test_an_explanation_holds_in_its_own_region_only(operator, load):
    other = load(maps.grid({(0, 0): maps.parking(capacity=2)}), "other")
    give(other.spaces.all(), Rules().holding_back([f"Restriction: {FLAG}"]))
    operator.post(OF_FLAG, {"ignore": "on", "save": 1})
    zoning.apply(other)
    assert (held_back(), review.held_back(other).count()) == (1, 2)


def test_a_text_of_the_map_is_explained_in_the_same_way(load):
    tags = maps.parking(capacity=3, restriction__conditional="no_parking @ (when the flag is up)")
    region, client = load(maps.grid({(0, 0): tags})), signed_in("Operator")
    (text,) = client.get("/admin/review/").context["texts"]
    client.post(f"/admin/review/town/{text.key}/", {"words": "no parking Sat 8am-2pm", "save": 1})
    (rule_set,) = {space.rule_set for space in region.spaces.in_service()}
    assert [rule.when for rule in rule_set.rules.rules if not rule.allowed] == ["Sa 08:00-14:00"]


def test_a_text_of_a_feed_is_explained_in_the_same_way(region, tmp_path):
    line = {"type": "LineString", "coordinates": [maps.point(x, 4).swapped for x in (50, 70)]}
    zones = [{"curb_zone_id": "z", "geometry": line, "curb_policy_ids": ["p"], "num_spaces": 3}]
    policies = [{"curb_policy_id": "p", "priority": 1, "rules": [{"activity": "juggling"}]}]
    (path := tmp_path / "feed.json").write_text(json.dumps({"data": {"zones": zones, "policies": policies}}))
    sources.import_spaces(path, region, "feed", Choices())
    (text,) = (client := signed_in("Operator")).get("/admin/review/").context["texts"]
    assert ("juggling" in text.text, text.held_back) == (True, 3)
    client.post(f"/admin/review/town/{text.key}/", {"words": "2 hours", "save": 1})
    assert region.spaces.in_service().filter(source="city").count() == 3


def test_stored_words_that_can_no_longer_be_read_hold_the_spaces_back(operator, region):
    operator.post(OF_FLAG, {"words": "2 hours", "save": 1})
    Explanation.objects.update(words="a while")
    zoning.apply(region)
    assert (held_back(), len(operator.get("/admin/review/").context["texts"])) == (4, 2)


def test_viewers_see_the_texts_and_operators_explain_them(client, operator):
    client.force_login(User.objects.create_user("clerk", is_staff=True))
    clients = [client, signed_in("Viewer"), operator, signed_in("Administrator")]
    for url in ("/admin/review/", OF_FLAG, COLUMN):
        assert [each.get(url).status_code for each in clients] == [403, 200, 200, 200]
    assert [each.post(OF_FLAG, {"ignore": "on", "save": 1}).status_code for each in clients] == [
        403,
        403,
        302,
        302,
    ]
    assert operator.get(f"{OF_FLAG}forget/").status_code == 405
    assert [each.post(f"{OF_FLAG}forget/").status_code for each in clients] == [403, 403, 302, 404]
