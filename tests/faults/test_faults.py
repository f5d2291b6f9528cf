"""The short form. `make bench ARGS=faults` has more drivers and longer outages, and times the recovery."""

import pytest

from tests.faults import history
from tests.faults.history import Change, History
from tests.faults.trial import FULL, trial
from tests.support.sites import until


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    with trial(tmp_path_factory.mktemp("faults"), full=True, drivers=12, outage_s=6) as running:
        yield running


@pytest.mark.processes
@pytest.mark.parametrize("fault", FULL)
def test_nothing_is_given_twice_lost_or_stuck(full, fault):
    assert full.suffer(fault)[0] == []


@pytest.mark.processes
def test_nothing_is_given_twice_lost_or_stuck_when_embedded_serve_is_killed(tmp_path):
    with trial(tmp_path, full=False, drivers=12, outage_s=0) as embedded:
        assert embedded.suffer("kill_embedded_serve")[0] == []


@pytest.mark.processes
def test_the_checker_fails_when_the_protection_is_removed(tmp_path):
    with trial(tmp_path, full=True, drivers=24, outage_s=0) as bare:
        with history.connect(bare.site) as database:
            database.execute("DROP INDEX one_request_a_space")
        bare.restart_celery("tests.faults.unprotected")
        with bare.loaded():
            assert until(
                lambda: list(history.double_holds(history.read(bare.site))), "a space given twice", 240
            )


def test_the_checker_names_each_kind_of_violation():
    def trip(*states, name="a"):
        return [Change(name, state, space, 30, None) for state, space in states]

    whole = trip(("READY", None), ("ASSIGNED", 1), ("PARKED", 1), ("DONE", 1))
    told = [
        ("create", "a", "READY", None, 30),
        ("parked", "a", "PARKED", 1, 30),
        ("left", "a", "DONE", None, 30),
    ]
    assert history.violations(History(whole, [0, 2]), told) == []
    broken = History([*whole[:2], *trip(("ASSIGNED", 1), ("CANCELLED", 1), name="b"), whole[2]], [0, 0.1])
    assert history.violations(broken, told) == [
        "Space 1 had two holders",
        "The call left on a was lost",
        "a is stuck in PARKED",
        "Two cycles began 0.10 s apart",
    ]
