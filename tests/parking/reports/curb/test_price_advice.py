from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parking.models import PricePolicy, Region
from parking.reports.curb.price_advice import STEPS, hourly, percent, stepped, verdicts
from parking.rules.tariff import Step, Tariff


def policy(**values):
    return PricePolicy(region=Region(currency="EUR"), **{"step": Decimal("0.25")} | values)


def steps(shares, **values):
    return [STEPS[verdict] for verdict in verdicts(shares, policy(**values))]


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_each_of_sfparks_thresholds_belongs_to_the_band_above_it(kind):
    shares = np.array([0, 0.2999, 0.3, 0.5999, 0.6, 0.7999, 0.8, 0.7 + 0.1, 1], dtype=kind)
    assert steps(shares) == [-2, -2, -1, -1, 0, 0, 1, 1, 1]
    assert percent(shares[5]) == 79.9


def test_staffs_thresholds_hold_at_every_whole_percent():
    for keep in range(2, 100):
        shares = np.array([keep - 2, keep - 1, keep, keep + 1], dtype=np.float32) / 100
        assert steps(shares, lower_from=keep - 1, keep_from=keep, raise_from=keep + 1) == [-2, -1, 0, 1]


cents = st.integers(0, 600).map(lambda count: Decimal(count) / 100)


@given(cents, cents.filter(bool), cents, st.sampled_from([-2, -1, 0, 1]))
def test_a_price_moves_only_as_advised_and_never_through_the_floor(rate, step, floor, count):
    new = hourly(stepped(Tariff((Step(rate),)), count, policy(step=step, floor=floor)), "EUR")
    if count == 0 or (count < 0 and rate <= floor):
        assert new is None
    else:
        assert new == max(rate + count * step, floor) and (new > rate) == (count > 0)


def test_a_step_keeps_the_free_start_the_lots_and_the_cap():
    free, cap = Step(Decimal()), Decimal(9)
    tariff = Tariff((free, Step(Decimal("0.50"), 15, 30, 15)), "CHF", cap)
    assert stepped(tariff, 1, policy()) == Tariff((free, Step(Decimal("2.25"), 60, 30, 15)), "CHF", cap)


@pytest.mark.parametrize(
    "parts", [(Step(Decimal(1)), Step(Decimal(3), from_minute=60)), (Step(Decimal(5), 1440, 0, 1440),)]
)
def test_rising_rates_and_day_tickets_have_no_step(parts):
    assert stepped(Tariff(parts), 1, policy()) is None
