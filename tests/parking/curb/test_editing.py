import json

import pytest
from django.contrib.admin.models import LogEntry

from parking.models import Space
from tests.support import maps
from tests.support.console import signed_in, zone
from tests.support.maps import metres, point
from tests.support.trips import assigned, served


@pytest.fixture
def operator(region):
    return signed_in("Operator")


@pytest.fixture
def add_row(region, operator):
    def add_row(*points):
        line = {"type": "LineString", "coordinates": [list(point(*xy).swapped) for xy in points]}
        return operator.post(
            "/admin/add-row/", {"region": region.pk, "line": json.dumps(line), "orientation": "parallel"}
        )

    return add_row


def act(client, action, spaces, **form):
    chosen = {"action": action, "_selected_action": [space.pk for space in spaces]}
    return client.post(
        "/admin/parking/space/", chosen | form | ({"confirmed": 1} if form else {}), follow=True
    )


def test_a_row_lands_on_its_side_of_the_street_in_its_zone_and_is_offered(region, add_row):
    made = zone(region, max_stay_minutes=90)
    add_row((220, 204), (252, 204))
    row = Space.objects.filter(source="staff")
    assert [(s.face.street, s.face.on_left, str(s.rule_set)) for s in row] == [
        ("Street 1", True, "At most 90 min")
    ] * 6
    assert made.spaces.count() == 10
    assert assigned(point(300, 200), point(235, 215)).space in row
    assert LogEntry.objects.filter(user__username="operator").count() == 6


@pytest.mark.parametrize(
    ("points", "reason"),
    [
        ([(220, 204), (223, 204)], "3.0 m long"),
        ([(250, 300), (300, 300)], "from every street"),
        ([(220, 204), (252, 204)], "already"),
    ],
)
def test_a_row_that_cannot_be_is_refused(add_row, points, reason):
    add_row((220, 204), (252, 204))
    assert reason in add_row(*points).text
    assert Space.objects.count() == 14


def test_changing_the_kind_replaces_whom_a_space_is_for_and_keeps_its_other_rules(load, operator):
    town = maps.grid({(200, 200): maps.parking(capacity=2, access="private", zone="A", fee="yes")})
    first, second = load(town).spaces.current()
    act(operator, "change_kind", [first], kind="disabled")
    act(operator, "change_kind", [second], kind="general")
    after = [space.rule_set.rules for space in load(town).spaces.current().order_by("id")]
    assert [(rules.kind, rules.paid) for rules in after] == [("disabled", True), ("general", True)]


def test_retiring_a_held_space_reassigns_its_driver_and_can_be_undone(operator):
    request = assigned()
    act(operator, "retire", [request.space], confirmed=1)
    assert served(request).space not in (None, request.space)
    act(operator, "restore", [request.space], confirmed=1)
    assert Space.objects.in_service().count() == 8


def test_many_spaces_move_along_their_street_or_none_does(region, operator):
    spaces = list(region.spaces.order_by("id"))
    assert "Metres ahead" in act(operator, "move", spaces).text
    assert (
        "another space there"
        in act(
            operator, "move", spaces[:1], ahead_m=spaces[1].offset_m - spaces[0].offset_m, outward_m=0
        ).text
    )
    act(operator, "move", spaces, ahead_m=10, outward_m=1)
    for before, after in zip(spaces, region.spaces.order_by("id"), strict=True):
        assert metres(*after.point) - metres(*before.point) == pytest.approx([10, -1], abs=0.05)


def test_one_space_moves_on_its_form(region, operator):
    space = region.spaces.first()

    def move_to(x, y):
        position = {"type": "Point", "coordinates": list(point(x, y).swapped)}
        return operator.post(
            f"/admin/parking/space/{space.pk}/change/", {"position": json.dumps(position), "closed": "on"}
        )

    assert "from every street" in move_to(100, 100).text
    move_to(204, 100)
    space.refresh_from_db()
    assert (space.face.street, space.closed) == ("Avenue 1", True)
