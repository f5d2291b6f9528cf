"""A suite's results as Markdown tables and one sheet of charts."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from allocator.evaluation import plots
from allocator.evaluation.suites import DESTINATIONS, DRIVERS, HIDDEN, OCCUPANCIES, PAPER, Results
from allocator.simulation.summary import WELL_FILLED

_FULL = f"drivers={PAPER.drivers}"
_TRAVEL, _BEYOND = "travel_s", "beyond_door_s"
_WORDS = {_TRAVEL: "Drive and walk", _BEYOND: "Beyond the door"}
_MEASURES = "Case", "Measure", "Measured", "Target", "Met", "Drivers who do worse than by cruising"


class Ratio(NamedTuple):
    """One policy's mean time against another's, in one case."""

    title: str
    case: Results
    name: str
    other: str
    measure: str
    most: float

    @property
    def measured(self) -> float:
        return self.case[self.name][self.measure] / self.case[self.other][self.measure]


def replay_ratios(results: Results) -> list[Ratio]:
    return [
        Ratio(key + note, case["policies"], name, "cruising", _BEYOND, most)
        for (key, case), (alone, with_sensors) in zip(
            results.items(), ((0.72, 0.55), (0.85, 0.68)), strict=True
        )
        for note, name, most in (("", "fpa2", alone), (", with sensors", "oracle", with_sensors))
    ]


def target_ratios(results: Results) -> list[Ratio]:
    cases = {key: case["policies"] for key, case in results.items()}
    return [
        Ratio("Every day", cases["every day"], "fpa2", "cruising", _BEYOND, 0.8),
        Ratio("The first ten", cases["first ten"], "fpa2", "cruising", _BEYOND, 0.95),
        *(
            Ratio(f"The rush, {share}% held", cases[f"occupancy={share}"], "fpa2", "cruising", _TRAVEL, 0.85)
            for share in OCCUPANCIES
        ),
        Ratio("The paper's", cases["free flow"], "fpa2", "bound", _TRAVEL, 1.02),
    ]


def paper(results: Results, image: Path) -> str:
    cases = {key: case["policies"] for key, case in results.items()}
    by_drivers = {count: cases[f"drivers={count}"] for count in DRIVERS}
    by_doors = {count: cases.get(f"destinations={count}", cases[_FULL]) for count in DESTINATIONS}
    by_hidden = {count: cases[f"hidden={count}"] for count in HIDDEN}
    full, middle = cases[_FULL], cases["drivers=512"]

    figure = Figure((13, 7.5), layout="constrained")
    panels = figure.subplot_mosaic([["6", "7", "8"], ["9", "10", "curve"]])
    plots.lines(panels["6"], "Drivers", by_drivers)
    plots.lines(panels["7"], "Destinations", by_doors)
    plots.gains(panels["8"], {name: middle[name]["gain_ratios"] for name in ("fpa", "fpa2")}, "naive")
    plots.batches(panels["9"], {name: full[name]["batches_s"] for name in ("greedy", "fpa")})
    plots.lines(panels["10"], "Hidden spaces", by_hidden)
    curves = {
        int(case["scenario"]["tuning"]["radius_growth"]): case["policies"]
        for key, case in results.items()
        if key.startswith("growth")
    }
    plots.lines(
        panels["curve"],
        "Radius growth",
        {growth: {"fpa": found["fpa"] | {"travel_ci_s": 0}} for growth, found in curves.items()},
    )
    for name, axes in panels.items():
        axes.set_title("FPA's radius curve, on practice seeds" if name == "curve" else f"Figure {name}")
    figure.savefig(image, dpi=90)

    savings = [1 - _ratio(case, "fpa", "greedy") for case in by_doors.values()]
    batch_ratios = np.divide(full["greedy"]["batches_s"], full["fpa"]["batches_s"])
    claims = [
        ("Naive ÷ FPA, 768 drivers", "4×", f"{_ratio(full, 'naive', 'fpa'):.1f}×"),
        (
            "FPA under Greedy, 1 to 8 destinations",
            "18% to 42%",
            ", ".join(f"{saving:.0%}" for saving in savings),
        ),
        (
            "Drivers who gain by FPA, of 512",
            "87.8%",
            f"{np.mean(np.array(middle['fpa']['gain_ratios']) > 1):.1%}",
        ),
        (
            "Greedy ÷ FPA, by batch",
            "over 1, up to 1.5",
            f"{batch_ratios.min():.1f} to {batch_ratios.max():.1f}",
        ),
        (
            "FPA-1 under FPA, with hidden spaces",
            "10%",
            f"{1 - np.mean([_ratio(c, 'fpa1', 'fpa') for c in by_hidden.values()]):.0%}",
        ),
        (
            "FPA-1 under Greedy, with hidden spaces",
            "33%",
            f"{1 - np.mean([_ratio(c, 'fpa1', 'greedy') for c in by_hidden.values()]):.0%}",
        ),
    ]
    shown = [key for key in cases if key.startswith(("drivers", "destinations", "hidden"))]
    growth = results[_FULL]["scenario"]["tuning"]["radius_growth"]
    return "\n\n".join(
        [_table(["Claim", "Paper", "Here"], claims), _means(cases, shown), f"Best radius growth: {growth:g}"]
    )


def replay(results: Results) -> str:
    cases = {key: case["policies"] for key, case in results.items()}
    deciles = [
        [
            key,
            f"{each['count']:,}",
            f"{each['stated']:.0%}",
            f"{each['found']:.0%}",
            "yes" if abs(each["stated"] - each["found"]) <= 0.1 else "no",
        ]
        for key, case in cases.items()
        for each in case["fpa2"]["calibration"]
        if each["count"] >= WELL_FILLED
    ]
    calibration = _table(["Case", "Chances", "Stated", "Found", "Within 10 points"], deciles)
    return "\n\n".join(
        [_ratio_table(replay_ratios(results)), _means(cases, list(cases), _BEYOND), calibration]
    )


def targets(results: Results, image: Path) -> str:
    cases = {key: case["policies"] for key, case in results.items()}
    busy = {share: cases[f"occupancy={share}"] for share in OCCUPANCIES}

    figure = Figure((13, 3.8), layout="constrained")
    panels = figure.subplots(1, 3)
    plots.lines(panels[0], "Spaces held by other cars (%)", busy)
    plots.gains(panels[1], {name: busy[85][name]["gain_ratios"] for name in ("fpa1", "fpa2")}, "cruising")
    plots.calibration(
        panels[2], {f"{share}% held": case["fpa2"]["calibration"] for share, case in busy.items()}
    )
    figure.savefig(image, dpi=90)

    rush = [key for key in cases if key.startswith(("occupancy", "free flow", _FULL))]
    return "\n\n".join(
        [
            _ratio_table(target_ratios(results)),
            _means(cases, ["every day", "first ten"], _BEYOND),
            _means(cases, rush),
        ]
    )


def _ratio_table(ratios: Iterable[Ratio]) -> str:
    rows = (
        [
            each.title,
            f"{_WORDS[each.measure]} ÷ `{each.other}`",
            f"{each.measured:.3f}",
            f"≤ {each.most:g}",
            "yes" if each.measured <= each.most else "no",
            f"{1 - each.case[each.name]['no_worse']:.0%}",
        ]
        for each in ratios
    )
    return _table(_MEASURES, rows)


def _ratio(case: Results, name: str, other: str) -> float:
    return case[name]["travel_s"] / case[other]["travel_s"]


def _means(cases: Results, keys: Sequence[str], measure: str = _TRAVEL) -> str:
    def cell(figures: Results | None) -> str:
        if figures is None:
            return ""
        half_s = figures[measure.removesuffix("_s") + "_ci_s"]
        spread = "" if half_s is None else f" ± {half_s:,.0f}"
        lost = (
            f" ({figures['unparked']:,}/{figures['teleported']:,})"
            if figures["unparked"] or figures["teleported"]
            else ""
        )
        return f"{figures[measure]:,.0f}{spread}{lost}"

    names = [name for name in plots.COLOURS if any(name in cases[key] for key in keys)]
    return _table(
        [f"{_WORDS[measure]} (s)", *(f"`{name}`" for name in names)],
        ([key, *(cell(cases[key].get(name)) for name in names)] for key in keys),
    )


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (headings, *rows)]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])
