import numpy as np
import pytest

from allocator.policies import trust
from parking.models import Driver, Observation, Request, State
from parking.trips import lifecycle
from tests.support.maps import point
from tests.support.trips import DOOR, FAR, NEAR, assigned, fresh, served

pytestmark = pytest.mark.usefixtures("region")


@pytest.fixture(autouse=True)
def _early_in_an_hour(time_machine):
    time_machine.move_to("2026-06-05 10:05Z", tick=False)


def test_a_report_from_afar_counts_only_for_its_own_trip():
    distant, other = assigned(FAR), assigned()
    face = distant.space.face_id
    lifecycle.report_taken(distant, distant.space_id, whole_block=True)
    assert not Observation.objects.exists()
    assert fresh(other).space_id == other.space_id
    assert served(distant).space.face_id != face
    assert assigned().space.face_id == face


def test_a_phone_that_was_silent_on_the_way_is_believed(time_machine):
    request = assigned(FAR)
    time_machine.shift(320)
    lifecycle.report_taken(request, request.space_id)
    assert Observation.objects.get().space_id == request.space_id


def test_a_drivers_credit_runs_out_across_trips_and_returns_next_hour(monkeypatch, time_machine):
    def report():
        request = served(lifecycle.assign_now(lifecycle.create(driver, NEAR, DOOR)))
        lifecycle.cancel(lifecycle.report_taken(request, request.space_id))
        return Observation.objects.count()

    monkeypatch.setattr(trust, "cost", lambda *_: trust.CREDIT // 2)
    monkeypatch.setattr(trust, "surprise", np.zeros_like)  # so that the search credit lasts
    driver, _ = Driver.objects.sign_up()
    assert [report() for _ in range(3)] == [1, 2, 2]
    time_machine.shift(3600)
    assert report() == 3


def test_new_tokens_bring_an_address_no_new_credit(settings, monkeypatch):
    def report(address):
        request = lifecycle.create(Driver.objects.sign_up()[0], NEAR, DOOR, address=address)
        request = served(lifecycle.assign_now(request))
        lifecycle.cancel(lifecycle.report_taken(request, request.space_id))
        return Observation.objects.count()

    monkeypatch.setattr(trust, "cost", lambda *_: trust.CREDIT // 4)
    monkeypatch.setattr(trust, "surprise", np.zeros_like)  # so that the search credit lasts
    settings.FPS_PHONES_PER_ADDRESS = 1
    assert [report(address) for address in "aaaaab"] == [1, 2, 3, 4, 4, 5]


@pytest.mark.parametrize(("chance", "believed"), [(None, True), (0.1, True), (0.5, True), (0.95, False)])
def test_one_driver_cannot_close_a_block_that_is_very_likely_free(chance, believed):
    request, other = assigned(), assigned()
    space = request.space
    assert other.space.face_id == space.face_id
    Request.objects.filter(pk=request.pk).update(space_chance=chance)
    lifecycle.report_taken(request, space.pk, whole_block=True)
    seen = set(Observation.objects.values_list("space_id", flat=True))
    assert seen == ({each.pk for each in space.face.spaces.all()} if believed else {space.pk})
    assert (fresh(other).state == State.ASSIGNED) != believed
    assert served(request).space.face_id != space.face_id


@pytest.mark.parametrize(("unseen_s", "left"), [(0, 8.41), (30, 36.14)])
def test_a_tap_from_where_the_space_cannot_be_seen_draws_more_credit(time_machine, unseen_s, left):
    request = assigned(point(100, 200))
    Request.objects.filter(pk=request.pk).update(space_chance=0.5)
    time_machine.shift(unseen_s)
    assert lifecycle.report_taken(request, request.space_id).credit == pytest.approx(left, abs=0.01)


def test_a_first_report_of_a_space_is_always_affordable():
    costs = [trust.cost(percent / 100) for percent in range(101)]
    assert costs == sorted(costs)
    assert (costs[0], costs[50], costs[100] <= trust.CREDIT) == (1, 7, True)


def test_a_driver_whose_credit_is_spent_is_still_believed_on_parking(monkeypatch):
    monkeypatch.setattr(trust, "cost", lambda *_: trust.CREDIT)
    monkeypatch.setattr(trust, "surprise", np.zeros_like)  # so that the search credit lasts
    request = assigned()
    request = served(lifecycle.report_taken(request, request.space_id))
    lifecycle.park_in(request, request.space_id)
    assert Observation.objects.filter(source=Observation.Source.PARKED).count() == 1


def test_parking_from_afar_takes_nobodys_space():
    holder = assigned()
    liar = lifecycle.park_at(assigned(point(-5000, 200)), holder.space.point)
    assert (liar.state, liar.space, fresh(holder).space_id) == (State.PARKED, None, holder.space_id)
    lifecycle.leave(liar)
    assert not Observation.objects.exists()
