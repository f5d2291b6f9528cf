import numpy as np
import pytest

from parking.curb.inventory import inventory_of
from parking.management.demo import drivers, setup
from parking.models import Job
from parking.occupancy import activity, estimate
from parking.occupancy.evidence import Basis
from parking.reports.curb import what_if
from tests.support import maps
from tests.support.console import signed_in


@pytest.fixture
def demo(db, settings, tmp_path):
    settings.FPS_DATA_DIR = tmp_path
    return lambda path=None: setup.load_streets(path, None, lambda step, done: None)


def test_the_town_has_every_kind_of_evidence_and_its_drivers_meet_the_same_curb(demo, time_machine):
    time_machine.move_to("2026-06-04 11:30 +00:00", tick=False)
    region = demo()
    assert {(each.kind, each.generated) for each in activity.sources(region)} == {
        (kind, True) for kind in ("counts", "payments", "stays")
    }
    known, curb = estimate.of(region, 3), inventory_of(region).curb
    assert set(known.basis[:, 12]) == {Basis.SIMILAR, Basis.PAYMENTS, Basis.COUNTS, Basis.STAYS}
    firm, noon = known.firm[:, 12], known.occupancy[:, 12]
    assert noon[firm].max() > 0.9 and noon[firm].min() < 0.3
    assert (~firm & (known.basis[:, 11] == Basis.COUNTS)).any()

    cars = drivers.other_cars(region, np.arange(len(curb)), 600, np.random.default_rng(0))
    there = cars.space[(cars.from_s <= 300) & (cars.until_s > 300)]
    met = np.bincount(curb.face[there], minlength=len(noon)) / known.spaces
    assert np.corrcoef(met[firm], noon[firm])[0, 1] > 0.7
    assert met[firm].mean() == pytest.approx(noon[firm].mean(), abs=0.08)
    asked = Job.objects.get(kind=Job.Kind.WHAT_IF).options
    assert 40 <= len(what_if.spaces_in(region, asked["area"])) < 60


def test_a_map_without_fees_gets_payments_and_a_price_to_change(demo, tmp_path):
    region = demo(maps.grid().write(tmp_path / "plain.osm"))
    assert "payments" in {each.kind for each in activity.sources(region)}
    assert "2.65" in signed_in("Operator").get("/admin/curb/prices/").text
