import numpy as np
import pytest

from allocator.policies.chances import Knowledge, Sight, Tallies
from allocator.policies.passing import passed
from tests.support import maps
from tests.support.snapshots import curb_of, nearest, on_plane, small_curb

STAY_S = 1800


def knowing_nothing(curb=None):
    curb = curb or small_curb()
    return Knowledge(curb, STAY_S, Tallies.empty(curb))


def test_a_chance_jumps_when_the_space_is_seen_and_relaxes_to_the_usual():
    knowledge = knowing_nothing()
    knowledge.see(np.array([0]), Sight.VACATED, 0)
    knowledge.see(np.array([1]), Sight.FILLED, 0)
    assert knowledge.chances(0)[:3] == pytest.approx([1, 0, 0.5], abs=0.02)
    assert knowledge.chances(875)[:3] == pytest.approx([0.5 + 0.5 / np.e, 0.5 - 0.5 / np.e, 0.5])


def test_a_late_report_does_not_undo_a_newer_one():
    knowledge = knowing_nothing()
    knowledge.see(np.array([0]), Sight.VACATED, 100)
    knowledge.see(np.array([0]), Sight.FOUND_TAKEN, 50)
    assert knowledge.chances(100)[0] > 0.9


def test_a_busy_street_is_learnt_though_drivers_are_sent_to_spaces_just_vacated():
    """A tenth of the spaces are free. Half of all looks come a minute after a car left."""
    rng, knowledge, space, successes = np.random.default_rng(1), knowing_nothing(), np.array([0]), []
    for visit in range(1500):
        now_s, chance = visit * 20_000, 0.1
        if visit % 2:
            knowledge.see(space, Sight.VACATED, now_s - 60)
            chance += 0.9 * np.exp(-60 / (STAY_S * 0.1))
        successes.append(rng.random() < chance)
        knowledge.see(space, Sight.FOUND_FREE if successes[-1] else Sight.FOUND_TAKEN, now_s)
        knowledge.relearn()
    assert np.mean(successes) > 0.35
    assert knowledge.usual[0] == pytest.approx(0.1, abs=0.04)


def test_a_face_never_seen_takes_after_its_street_more_than_other_streets_do():
    curb = curb_of(maps.grid({at: maps.parking(capacity=1) for at in [(0, 200), (200, 200), (200, 400)]}))
    seen, same_street, elsewhere = (nearest(door, curb)[0] for door in [(100, 190), (300, 190), (300, 390)])
    knowledge = knowing_nothing(curb)
    for visit in range(20):
        knowledge.see(np.array([seen]), Sight.PASSED, visit * 20_000)
    knowledge.relearn()
    assert knowledge.usual[seen] < knowledge.usual[same_street] < knowledge.usual[elsewhere] < 0.5


@pytest.mark.parametrize(
    ("from_x", "to_x", "within_m", "count"),
    [(220, 320, 500, 2), (190, 260, 500, 1), (220, 320, 40, 1), (320, 220, 500, 0), (100, 390, 500, 0)],
)
def test_only_wanted_spaces_on_a_short_step_forward_count_as_passed(from_x, to_x, within_m, count):
    curb = small_curb()
    spots, _ = curb.network.drive.locate(
        on_plane(curb, [(from_x, 200), (to_x, 200)]), np.array([[1.0, 0]] * 2)
    )
    before, after = zip(spots.edge.tolist(), spots.offset_m, strict=True)
    door, legal = on_plane(curb, [(230, 190)])[0], np.ones(curb.rule_set.max() + 1, dtype=bool)
    assert passed(curb, before, after, door, within_m, 800, legal).tolist() == nearest((230, 190))[:count]
