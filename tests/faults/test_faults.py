"""The short form. `make bench ARGS=faults` has more drivers and longer outages, and times the recovery."""

import pytest

from tests.faults import checker, history
from tests.faults.trial import FULL, trial


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    with trial(tmp_path_factory.mktemp("faults"), full=True, drivers=12, outage_s=6) as running:
        yield running


@pytest.mark.processes
@pytest.mark.parametrize("fault", FULL)
def test_nothing_is_given_twice_lost_or_stuck(full, fault):
    assert full.suffer(fault).violations == []


@pytest.mark.processes
def test_nothing_is_given_twice_lost_or_stuck_when_embedded_serve_is_killed(tmp_path):
    with trial(tmp_path, full=False, drivers=12, outage_s=0) as embedded:
        assert embedded.suffer("kill_embedded_serve").violations == []


@pytest.mark.processes
def test_the_checker_fails_when_the_protection_is_removed(tmp_path):
    with trial(tmp_path, full=True, drivers=24, outage_s=0) as bare:
        with history.connect(bare.site) as database:
            database.execute("DROP INDEX one_request_a_space")
        bare.restart_celery("tests.faults.unprotected")
        with bare.loaded():
            assert bare.watch(lambda found: list(checker.double_holds(found)), "a space given twice", 0, 240)


@pytest.mark.processes
def test_the_checker_fails_when_routes_and_undo_are_handled_carelessly(tmp_path):
    with trial(tmp_path, full=False, drivers=12, outage_s=0) as careless:
        careless.restart_embedded("tests.faults.careless")
        with careless.loaded():
            for check in (checker.broken_courses, checker.passed_too_often, checker.wrong_evidence):
                assert careless.watch(lambda found, check=check: list(check(found)), check.__name__, 0, 240)
