"""What 5% of liars cost the honest drivers, who are compared with themselves on the same seeds.

A liar who taps from their car parks in the end, and in the run without lies drives as anybody does. The
other liars drive honestly in both runs and lie on a second phone, so the same cars want the same curb.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.special import stdtrit

from allocator.arrays import Floats
from allocator.evaluation.suites import PAPER
from allocator.network.curb import Curb
from allocator.simulation import runs
from allocator.simulation.experiment import compare
from allocator.simulation.scenario import Scenario
from benchmarks import travel
from benchmarks.figures import Figure

_CASES = {"empty": PAPER, "50% held": Scenario(occupancy=0.5), "85% held": Scenario(occupancy=0.85)}
# By `Scenario.false_phone`. The further ones are tried on the map where lies cost most.
_LIES = {"": "false taps", "passing": "false positions"}
_FURTHER_LIES = {
    "racing": "false positions at 216 km/h",
    "lurking": "false positions at the door before anybody comes",
    "tapping": "false positions and taps",
    "leaving": "false parking and leaving",
}
_SHARE, _TARGET_PERCENT, _RUNS, _JOBS = 0.05, 5, 5, 2


def run(data: Path, seed: int = 1) -> Iterator[Figure]:
    for name in travel.MAPS:
        curb, lies = travel.curb_of(data, name), _LIES | (_FURTHER_LIES if "borsigwalde" in name else {})
        for case, scenario in _CASES.items():
            lying, alone = (
                replace(scenario, lying=_SHARE),
                compare(curb, scenario, ["fpa2"], seed, _RUNS, _JOBS),
            )
            honest = ~np.array([runs.stage(curb, lying, each)[1].lies for each in alone.seeds])
            before_s = np.mean([each.travel_s for each in alone.outcomes["fpa2"]], axis=1, where=honest)
            for kind, lie in lies.items():
                after_s = _travel_s(curb, replace(lying, false_phone=kind), seed).mean(axis=1, where=honest)
                yield _figure(f"{name}, {case}, {lie}", before_s, after_s)


def _travel_s(curb: Curb, scenario: Scenario, seed: int) -> Floats:
    """(runs, drivers)"""
    outcomes = compare(curb, scenario, ["fpa2"], seed, _RUNS, _JOBS).outcomes["fpa2"]
    return np.array([outcome.travel_s for outcome in outcomes])


def _figure(name: str, before_s: Floats, after_s: Floats) -> Figure:
    percent = 100 * (after_s - before_s) / before_s.mean()
    half = stdtrit(len(percent) - 1, 0.975) * percent.std(ddof=1) / np.sqrt(len(percent))
    baseline = {"with no lies, s": before_s.mean(), "half the paired 95% interval, %": half}
    return Figure(name, percent.mean(), _TARGET_PERCENT, "%", baseline=baseline)
