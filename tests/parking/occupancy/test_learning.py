"""fpa2 in the live cycle."""

import pytest
from django.utils import timezone

from parking import tasks
from parking.curb.inventory import inventory_of
from parking.models import FaceTally, Passing, Region, State, Zone
from parking.occupancy import learning
from parking.trips import cycle, lifecycle
from tests.support import maps
from tests.support.console import square, zone
from tests.support.maps import point
from tests.support.trips import answer, ask, assigned, fresh, parked, served


@pytest.fixture(autouse=True)
def clock(time_machine):
    time_machine.move_to("2026-06-05 10:00Z", tick=False)
    return time_machine


@pytest.fixture
def long_street(load):
    return load(maps.grid({(x, 200): maps.parking() for x in (200, 400)}))


def drive_east(clock, request, *xs):
    for x in xs:
        clock.shift(5)
        request = served(lifecycle.move(request, point(x, 200), facing=90))
    return request


def known(region):
    region.refresh_from_db()
    return learning.caught_up(region, inventory_of(region), timezone.now()).knowledge


def looks():
    return sum(FaceTally.objects.values_list("looks", flat=True))


def test_a_driver_is_given_a_target_and_a_route_to_it_before_a_space(long_street):
    told = answer(served(ask(point(-900, 0), point(500, 190))))
    assert (told["state"], told["space"], told["target"]["street"]) == ("WAIT", None, "Street 1")
    assert 0.2 <= told["target"]["chance"] < 1
    lon, lat = told["route"]["geometry"]["coordinates"][-1]
    assert (lat, lon) == pytest.approx((told["target"]["lat"], told["target"]["lon"]), abs=1e-4)
    assert told["look_within_m"] > 0


def test_a_space_just_left_is_all_but_sure_and_an_unknown_one_is_not(long_street):
    first = assigned()
    assert 0.1 < answer(first)["space"]["chance"] <= 0.2
    lifecycle.leave(lifecycle.park_in(first, first.space_id))
    told = answer(assigned(destination=first.space.point))
    assert told["space"]["id"] == first.space_id
    assert told["space"]["chance"] > 0.9


def test_a_held_space_is_not_swapped_for_a_better_one(region):
    neighbour, request = parked(), assigned()
    lifecycle.leave(neighbour)
    assert served(request).space == request.space


def test_spaces_that_a_looking_driver_passes_are_not_offered_to_the_next(long_street, clock):
    door = point(300, 190)
    request = drive_east(clock, ask(point(150, 200), door), 200, 250, 300, 350)
    passed = {pk for passing in Passing.objects.all() for pk in passing.space_ids}
    assert len(passed) > 5
    assert fresh(request).state == State.ASSIGNED
    assert assigned(point(150, 200), door).space_id not in passed

    clock.shift(learning.MEMORY.total_seconds() + 1)
    tasks.sweep()
    assert not Passing.objects.exists()


def test_each_sight_is_learnt_from_once_whichever_process_runs_the_cycle(long_street, monkeypatch):
    request, processes = assigned(), [{}, {}]
    for miss in range(1, 5):
        monkeypatch.setattr(learning, "_learners", processes[miss % 2])
        request = served(lifecycle.report_taken(request, request.space_id))
        assert looks() == pytest.approx(miss)
    monkeypatch.setattr(learning, "_learners", {})
    cycle.run(long_street.pk)
    assert looks() == pytest.approx(4)


def test_what_is_learnt_holds_for_that_hour_of_the_week(long_street, clock):
    def chance():
        return known(long_street).usual.mean()

    request = assigned()
    for _ in range(12):
        request = served(lifecycle.report_taken(request, request.space_id))
    lifecycle.cancel(request)
    assert {tally.hour for tally in FaceTally.objects.all()} == {4 * 24 + 12}
    clock.shift(86_400)
    another_day = chance()
    clock.shift(6 * 86_400)
    assert chance() < another_day < 0.2


def test_evidence_is_filed_under_its_own_hour_however_late_the_next_cycle_is(long_street, clock):
    request = lifecycle.move(assigned(), point(200, 200), facing=90)
    lifecycle.park_in(request, answer(request)["search"]["stretches"][0]["spaces"][3])
    clock.shift(9 * 3600)
    tasks.sweep()
    assert (looks(), cycle.regions_with_work()) == (0, [long_street.pk])
    tasks.tick()
    (tally,) = FaceTally.objects.all()
    assert (tally.hour, tally.looks, tally.free) == (4 * 24 + 12, pytest.approx(3 * 0.9 + 1), 1)
    assert cycle.regions_with_work() == []


def test_a_late_report_is_filed_under_the_hour_in_which_it_was_made(long_street, clock):
    request = assigned()
    clock.shift(2 * 3600)
    served(lifecycle.report_taken(request, request.space_id, age_s=7100))
    assert list(FaceTally.objects.values_list("hour", "looks")) == [(4 * 24 + 12, 1)]


@pytest.mark.parametrize("restarted", [False, True])
def test_after_the_clock_is_set_back_chances_are_sound_and_new_sights_count(
    long_street, clock, monkeypatch, restarted
):
    first = parked()
    served(lifecycle.leave(first))
    clock.shift(-3000)
    if restarted:
        monkeypatch.setattr(learning, "_learners", {})
    assert 0 < known(long_street).chances(timezone.now().timestamp()).max() < 0.9
    second = lifecycle.leave(lifecycle.park_in(assigned(), first.space_id + 1))
    at = inventory_of(long_street).index_of(second.space_id)
    clock.shift(1)
    assert 0.9 < known(long_street).chances(timezone.now().timestamp())[at] <= 1


def test_staffs_first_guess_holds_by_region_and_zone_and_the_fuller_zone_counts(long_street):
    assert set(known(long_street).usual) == {0.2}
    Region.objects.update(first_guess="quiet")
    assert set(known(long_street).usual) == {0.6}
    for name, guess in (("Market", "full"), ("Old town", "busy")):
        Zone.objects.filter(pk=zone(long_street, name, square(190, 150, 400, 250)).pk).update(
            first_guess=guess
        )
    usual = known(long_street).usual
    x = maps.metres(
        *inventory_of(long_street).curb.network.plane.to_lon_lat(inventory_of(long_street).curb.xy).T[::-1]
    )[:, 0]
    assert (set(usual[x < 400]), set(usual[x > 400])) == ({0.05}, {0.6})
