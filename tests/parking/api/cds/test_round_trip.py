"""Exporting as CDS and importing again changes nobody's right to park, nor its price."""

import json
from datetime import UTC, datetime
from decimal import Decimal
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

from parking.api.cds.feed.curbs import whole_feed
from parking.importers.city import sources
from parking.importers.city.records import Choices
from parking.importers.regions import import_streets
from parking.models import Region
from parking.rules import cds_policies
from parking.rules.legality import Parker, legal_until_s, periods
from parking.rules.rule import SCHOOL_DAYS, Rule, Rules
from parking.rules.tariff import Step, Tariff
from tests.support import feeds, services

CLOCK = feeds.knowing(
    school_days=(("2026-03-23", "2026-03-27"), ("2026-03-31", "2026-04-02")),
    fairs=(("2026-03-27", "2026-03-29"), ("2026-04-06", "2026-04-06")),
)
START_S = datetime(2026, 3, 26, tzinfo=UTC).timestamp()  # before a clock change, a new month and Easter
PARKERS = [
    Parker(frozenset(needs), pays)
    for needs in ([], ["disabled"], ["permit:a"], ["disabled", "permit:a"])
    for pays in (False, True)
]
WHENS = [
    "",
    "Mo-Fr 07:00-09:00,16:00-18:00",
    "Fr 22:00-06:00",
    "Sa,Su",
    "Mo-FR 07:00-19:00",
    "Tu[1] 08:00-12:00",
    "Apr-Sep We",
    "Nov 15-Mar 31",
    "2026 Mar 28-2026 Apr 01",
    "Mo-Sa 09:00-20:00; PH off",
    "Mo-Sa 08:00-18:00; We 10:00-12:00",
    "Sa,PH 10:00-16:00",
    "06:00-20:00; Su off",
]
# CDS cannot hold these exactly.
INEXACT = [
    "sunset-sunrise",
    "Mo-Fr 20:00-08:00; Sa 10:00-12:00",
    "Th 09:00-11:00; We 22:00-07:00",
    "PH 20:00-07:00",
]
TARIFFS = [
    None,
    Tariff((Step(Decimal("2.40")),)),
    Tariff((Step(Decimal("0.50"), 15, 0, 15),), cap=Decimal(6)),
    Tariff((Step(Decimal(1), 60, 0, 60), Step(Decimal(3), 60, 120, 30)), "EUR"),
]


def rule_lists(whens, layers="abc", periods=("fairs",), **size):
    rules = st.builds(
        Rule,
        layer=st.sampled_from(layers),
        when=st.sampled_from(whens),
        users=st.sampled_from([(), (), ("disabled",), ("permit:a", "charging")]),
        allowed=st.sampled_from([True, True, False]),
        paid=st.booleans(),
        max_stay_minutes=st.sampled_from([None, 30, 120]),
        tariff=st.sampled_from(TARIFFS),
        until_s=st.sampled_from([None, None, START_S + 400_000]),
        during=st.sampled_from(["", "", "", *periods]),
        except_during=st.sampled_from(["", "", "", *periods]),
    )
    return st.lists(rules, **size).map(lambda drawn: Rules(tuple(sorted(drawn, key=lambda rule: rule.layer))))


def exported(rules):
    policies = list(cds_policies.of(rules, CLOCK.time_zone, None, "EUR").values())
    assert len({policy["priority"] for policy in policies}) == len(policies)
    return policies


def imported(policies):
    return feeds.rules_of(*policies) or Rules((Rule("all", allowed=False),))


def terms(rules):
    """For each kind of driver and random instants: None for a ban, or the limit, the fee and some costs."""
    for parker, first_s in product(PARKERS[::2], (START_S, START_S + 7 * 86_400)):
        timeline = periods(rules, CLOCK, parker, first_s)
        for at_s in first_s + np.random.default_rng(1).uniform(0, 7 * 86_400, 100):
            now = next(period for period in timeline if period.end_s > at_s)
            costs = now.tariff and [round(now.tariff.cost(minutes), 2) for minutes in (10, 100, 200, 2000)]
            yield (now.max_stay_s, now.paid, costs) if now.allowed else None


def verdicts(rules, clock=CLOCK):
    """For each kind of driver and many arrivals, how long they may stay, up to a day."""
    arrivals_s = START_S + 13_300 * np.arange(80)
    return [
        min(legal_until_s(rules, clock, parker, at_s) - at_s, 86_400)
        for parker in PARKERS
        for at_s in arrivals_s
    ]


def is_exact(rules):
    return not any("22:00" in rule.when and (rule.during or rule.except_during) for rule in rules.rules)


@given(rule_lists(WHENS, max_size=5).filter(is_exact))
@pytest.mark.slow
def test_any_rules_mean_and_cost_the_same_as_policies(ours):
    theirs = imported(exported(ours))
    assert (theirs.unread, list(terms(theirs))) == ([], list(terms(ours)))


@settings(max_examples=15)
@given(rule_lists(WHENS, "abcdefghijkl", min_size=12, max_size=20).filter(is_exact))
@pytest.mark.slow
def test_a_dozen_layers_do_too(ours):
    theirs = imported(exported(ours))
    assert (theirs.unread, list(terms(theirs))) == ([], list(terms(ours)))


@given(rule_lists(WHENS + 3 * INEXACT, "ab", ("fairs", SCHOOL_DAYS), max_size=5))
@pytest.mark.slow
def test_what_cds_cannot_hold_never_comes_out_more_permissive(ours):
    assume(not (theirs := imported(exported(ours))).unread)
    for mine, its in zip(terms(ours), terms(theirs), strict=True):
        assert its is None or (mine is not None and its[0] <= mine[0] and its[1] >= mine[1])


@pytest.mark.slow
def test_borsigwalde_comes_back_with_the_same_spaces_legal_at_the_same_times(db, tmp_path):
    for slug in ("first", "second"):
        import_streets(services.sample("osm/berlin_borsigwalde.osm.pbf"), slug)
    first, second = Region.objects.order_by("slug")
    second.spaces.all().delete()
    (tmp_path / "feed.json").write_text(json.dumps(whole_feed(first)))
    sources.import_spaces(tmp_path / "feed.json", second, "cds", Choices())

    ours = [
        s
        for s in first.spaces.in_service().prefetch_related("rule_set", "face")
        if not s.rule_set.rules.closed_to_all
    ]
    theirs = list(second.spaces.prefetch_related("rule_set", "face"))
    apart, twin = KDTree([space.point for space in theirs]).query([space.point for space in ours])
    assert (len(theirs), len(set(twin)), apart.max() < 1e-6) == (len(ours), len(ours), True)
    pairs = [(space, theirs[at]) for space, at in zip(ours, twin, strict=True)]
    assert (
        np.mean(
            [
                (a.face.key, a.face.on_left, a.orientation) == (b.face.key, b.face.on_left, b.orientation)
                for a, b in pairs
            ]
        )
        > 0.99
    )
    for a, b in {(a.rule_set.rules, b.rule_set.rules) for a, b in pairs}:
        assert (verdicts(a, first.clock), a.known, []) == (verdicts(b, first.clock), b.known, b.unread), a
