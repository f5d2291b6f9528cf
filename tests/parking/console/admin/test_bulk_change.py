from datetime import timedelta

import pytest
from django.contrib.admin.models import LogEntry
from django.utils import timezone

from parking.curb import editing, zoning
from parking.importers.city.records import Choices
from parking.importers.city.sources import import_spaces
from parking.models import Closure, RuleSet, Space
from parking.models.bulk_change import BulkChange
from parking.rules.rule import Rules
from tests.support import maps
from tests.support.console import STREET_1, profile, signed_in

LIST = "/admin/parking/space/"
ACTIONS = {
    "close": {},
    "reopen": {},
    "retire": {},
    "restore": {},
    "change_kind": {"kind": "loading"},
    "change_rules": {"profile": ""},
    "move": {"ahead_m": 11, "outward_m": 0.5},
}


@pytest.fixture
def operator(region):
    return signed_in("Operator")


@pytest.fixture
def spaces(region):
    return list(region.spaces.order_by("id"))


def ask(client, action, spaces, **form):
    return client.post(
        LIST, {"action": action, "_selected_action": [s.pk for s in spaces]} | form, follow=True
    )


def act(client, action, spaces, **form):
    return ask(client, action, spaces, confirmed=1, **form)


def undo_url(change=None):
    return f"/admin/parking/bulkchange/{(change or BulkChange.objects.first()).pk}/undo/"


def stored():
    rows = list(Space.objects.order_by("id").values())
    return [
        row | {"retired_at": bool(row["retired_at"]), "offset_m": round(row["offset_m"], 1)} for row in rows
    ]


@pytest.mark.parametrize(("action", "form"), ACTIONS.items())
def test_every_action_asks_first_and_its_undoing_gives_each_space_its_own_old_value(
    operator, spaces, action, form
):
    editing.change(spaces[:2], closed=True, kind="disabled")
    editing.change(spaces[1:3], profile=profile("Short", max_stay_minutes=15))
    editing.change(spaces[6:], retired=True)
    before = stored()
    assert "8 chosen" in ask(operator, action, spaces).text
    assert stored() == before
    done = act(operator, action, spaces, **form)
    assert (undo_url() in done.text, stored() != before) == (True, True)
    assert "Spaces to put back" in operator.get(undo_url()).text
    assert stored() != before
    assert "left alone" not in operator.post(undo_url(), follow=True).text
    assert stored() == before


def test_the_question_counts_only_what_will_change(operator, spaces):
    editing.change(spaces[:3], closed=True)
    text = ask(operator, "close", spaces).text
    assert "5 spaces will be closed" in text
    assert "Already so, and left alone: 3" in text
    assert "Nothing changed" in act(operator, "close", spaces[:3]).text
    assert not BulkChange.objects.exists()


def test_a_choice_that_has_grown_since_the_question_is_asked_again(operator, spaces):
    assert "has changed meanwhile" in act(operator, "close", spaces[:1], select_across=1, counted=5).text
    assert Space.objects.in_service().count() == 8


def test_spaces_that_were_changed_again_are_left_alone_and_named(operator, spaces):
    act(operator, "change_kind", spaces[:3], kind="loading")
    editing.change(spaces[:1], kind="charging")
    editing.change(spaces[1:2], closed=True)
    assert "left alone: 1" in operator.get(undo_url()).text
    assert (
        f'changed since: 1. Their ids: <a href="{LIST}{spaces[0].pk}/'
        in operator.post(undo_url(), follow=True).text
    )
    assert [(row["kind"], row["closed"]) for row in stored()[:3]] == [
        ("charging", False),
        ("", True),
        ("", False),
    ]


def test_a_later_change_to_the_same_value_stands_until_it_is_undone_itself(operator, spaces):
    for action in ("close", "reopen", "close"):
        act(operator, action, spaces[:1])
    last, _, first = BulkChange.objects.all()
    operator.post(undo_url(first))
    assert stored()[0]["closed"]
    operator.post(undo_url(last))
    assert not stored()[0]["closed"]


def test_a_change_is_undone_once_and_never_by_a_viewer(operator, spaces):
    act(operator, "close", spaces)
    viewer = signed_in("Viewer")
    assert undo_url() in operator.get("/admin/parking/bulkchange/").text
    assert undo_url() not in viewer.get("/admin/parking/bulkchange/").text
    assert "Closed: no → yes. Spaces: 8" in viewer.get(undo_url().replace("undo", "change")).text
    assert viewer.post(undo_url()).status_code == 403
    operator.post(undo_url())
    editing.change(spaces, closed=True)
    assert "undone already" in operator.post(undo_url(), follow=True).text
    assert not Space.objects.in_service().exists()


def test_a_space_whose_old_spot_is_taken_stays_and_the_others_move_back(operator, spaces):
    act(operator, "move", spaces[:3], ahead_m=0, outward_m=4)
    editing.move_to(spaces[7], spaces[1].point)
    operator.post(undo_url())
    assert BulkChange.objects.get().left_alone == [spaces[1].pk]
    assert [Space.objects.get(pk=s.pk).point == s.point for s in spaces[:3]] == [True, False, True]


def test_old_rules_that_were_deleted_cannot_be_given_back(operator, spaces):
    editing.change(spaces[:1], profile=(short := profile("Short", max_stay_minutes=15)))
    act(operator, "change_rules", spaces[:1], profile="")
    short.delete()
    assert "left alone" in operator.post(undo_url(), follow=True).text


def test_no_undoing_puts_into_service_a_space_that_its_source_has_dropped(load, operator, spaces):
    act(operator, "retire", spaces)
    load(maps.grid({(200, 200): maps.parking(capacity=4)}))
    operator.post(undo_url())
    assert Space.objects.in_service().count() == 4
    before = stored()
    act(operator, "restore", spaces)
    operator.post(undo_url())
    assert stored() == before


def test_an_undoing_reaches_the_other_sources_rows_beneath_which_the_page_lists(
    region, operator, spaces, tmp_path
):
    (path := tmp_path / "meters.csv").write_text(f"id,lat,lon\nM1,{spaces[0].lat},{spaces[0].lon}\n")
    import_spaces(path, region, "meters", Choices())
    meter = Space.objects.get(source="city")
    assert f">Space {spaces[0].pk}</a>" in operator.get(f"{LIST}{meter.pk}/change/").text
    assert f">space {meter.pk}</a>" in operator.get(f"{LIST}{spaces[0].pk}/change/").text
    act(operator, "retire", [meter])
    assert Space.objects.filter(retired_by_staff=True).count() == 2
    operator.post(undo_url())
    assert not Space.objects.exclude(retired_at=None).exists()


def test_each_spaces_history_has_its_own_old_value(operator, spaces):
    editing.change(spaces[:1], kind="disabled")
    act(operator, "change_kind", spaces[:2], kind="loading")
    operator.post(undo_url())
    first, second = (operator.get(f"{LIST}{space.pk}/history/").text for space in spaces[:2])
    assert "Kind: Disabled bay → Loading bay." in first
    assert "undone. Kind: Loading bay → whatever its rules say." in second
    assert LogEntry.objects.count() == 4


def test_the_list_its_filter_and_the_page_agree_on_what_is_in_service(region, operator, spaces):
    now, unread = timezone.now(), RuleSet.objects.holding(Rules().holding_back(["Note: ask <the> porter"]))
    Space.objects.filter(pk=spaces[7].pk).update(imported_rule_set=unread)
    Closure.objects.create(
        region=region, area=STREET_1, reason="Works", starts_at=now, ends_at=now + timedelta(1)
    )
    zoning.apply(region)
    for status, label, count in [
        ("serving", "In service", 3),
        ("closure", "Closed by a closure", 4),
        ("held_back", "Held back", 1),
    ]:
        listed = operator.get(f"{LIST}?status={status}")
        assert listed.context["cl"].result_count == listed.text.count(f'field-status">{label}<') == count
    assert "In service" not in operator.get(f"{LIST}{spaces[0].pk}/change/").text
    assert "Note: ask &lt;the&gt; porter" in operator.get(f"{LIST}{spaces[7].pk}/change/").text
