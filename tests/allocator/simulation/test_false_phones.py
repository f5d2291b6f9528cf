from dataclasses import replace

import pytest

from allocator.policies import trip, trust
from allocator.policies.snapshot import NO_SPACE
from allocator.simulation import runs
from allocator.simulation.scenario import Scenario
from allocator.simulation.searchers import Habits
from allocator.simulation.service import Service
from parking.importers import simulation_maps

LYING = Scenario(spaces=600, drivers=4, destinations=1, lying=0.5, arrival_minutes=12, first_guess="quiet")


@pytest.fixture(scope="module")
def curb():
    return simulation_maps.from_file(None, 1)[0]


@pytest.fixture
def heard(curb, monkeypatch):
    """How many spaces the service takes for seen in a run, by a call of its ledger."""

    def count(kind, call):
        seen, original = [], getattr(Service, call)
        with monkeypatch.context() as patch:
            patch.setattr(Service, call, lambda *given: seen.extend(given[1]) or original(*given))
            outcome = runs.run(curb, replace(LYING, false_phone=kind), "fpa2", (1, 0, 0), Habits())
        assert NO_SPACE not in outcome.space  # the liars' cars park too
        return len(seen)

    return count


@pytest.mark.parametrize(("kind", "call"), [("lurking", "note_passed"), ("tapping", "observe")])
def test_the_search_credit_bounds_how_much_curb_a_phone_with_no_car_can_hide(heard, monkeypatch, kind, call):
    bounded = heard(kind, call)
    monkeypatch.setattr(trust, "surprise", lambda chances: 0 * chances)
    assert bounded < heard(kind, call) / 1.5


def test_a_phone_that_races_is_not_heard(heard, monkeypatch):
    monkeypatch.setattr(trust, "surprise", lambda chances: 0 * chances)
    limited = heard("racing", "note_passed")
    monkeypatch.setattr(trip, "FASTEST_MPS", 100.0)
    assert limited < heard("racing", "note_passed") / 1.5


def test_a_phone_is_believed_to_park_and_leave_only_so_often(heard):
    assert LYING.drivers < heard("leaving", "observe") <= LYING.drivers + 2 * 2 * trust.PARKINGS_AN_HOUR
