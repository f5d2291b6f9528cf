"""What the app says on generated drives, judged by what the car really did."""

import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlsplit

import time_machine
from django.db import connection
from django.test import override_settings

from allocator.arrays import Floats
from allocator.network.plane import norm
from benchmarks.drives import Drive, Junction, drives
from benchmarks.figures import Figure
from parking.models import Region
from tests.support.served import EPOCH_S
from tests.support.sites import Site

_MAPS, _DRIVES_A_MAP = ("berlin_borsigwalde", "helsinki_centre", "manhattan_midtown", "leeds_small"), 50
# A turn is announced in time if a prompt that names it begins this long before it.
_IN_TIME_S = 3
# Turns are also counted without those that come this soon after setting off or going the wrong way.
_SETTLED_S = 10
_CONTRADICTS_S = 10
# The phone needs a moment to see that the car has stopped.
_STANDING_S = 5
_SAME_M = 6
# The most that all drives together may have.
_FAULTS = {
    "false U-turns": 0,
    "contradictions": 0,
    "false reroutes": 10,
    "said twice": 0,
    "said while standing": 0,
}


def judged(drive: Drive) -> Counter[str]:
    counts = Counter({"drives": 1})
    named: list[tuple[int, str, Floats]] = []  # when, which turn and where
    said: list[tuple[int, str, Floats]] = []  # when, which prompt and where
    for at_s, second in enumerate(drive.seconds):
        before = drive.seconds[max(0, at_s - 1)]
        stayed = all(each.truly_on_route for each in drive.seconds[max(0, at_s - 8) : at_s + 1])
        counts["false reroutes"] += before.on_route and not second.on_route and stayed
        counts["searches received"] += second.refused is not None
        counts["searches put off"] += bool(second.refused)
        counts["seconds at stretches"] += second.told is not None and not second.standing_s
        counts["seconds at told stretches"] += bool(second.told) and not second.standing_s
        if not (prompt := second.prompt):
            continue
        counts["prompts"] += 1
        counts["said while standing"] += second.standing_s >= _STANDING_S
        if (xy := second.prompt_xy) is None:
            continue
        counts["said twice"] += any(
            kind == prompt["kind"] and norm(xy - where) < 2 and not _reached(drive, where, when, at_s)
            for when, kind, where in said
        )
        said.append((at_s, prompt["kind"], xy))
        turns = [(prompt["turn"]["kind"], xy)]
        turns += [(prompt["then"]["kind"], prompt["then"]["xy"])] if prompt["then"] else []
        named += [(at_s, *turn) for turn in turns]
        counts["contradictions"] += any(_taken_back(drive, at_s, *turn) for turn in turns)
        counts["false U-turns"] += any(kind == "u_turn" and _needless(drive, at_s, at) for kind, at in turns)

    set_off_s = next(at_s for at_s, second in enumerate(drive.seconds) if at_s and not second.standing_s)
    for earlier, junction in zip([None, *drive.junctions], drive.junctions, strict=False):
        # A map may draw one junction as two, a metre apart.
        again = earlier and earlier.asked == junction.asked and norm(earlier.xy - junction.xy) < 2
        if junction.asked and junction.asked != "exit" and not again:
            in_time = any(
                _IN_TIME_S <= junction.at_s - at_s < 150
                and kind == junction.asked
                and norm(xy - junction.xy) < _SAME_M
                for at_s, kind, xy in named
            )
            settled = junction.at_s > set_off_s + _SETTLED_S and not any(
                each.strayed and 0 < junction.at_s - each.at_s <= _SETTLED_S for each in drive.junctions
            )
            for name in ("turns", "settled turns")[: 1 + settled]:
                counts[name] += 1
                counts[f"{name} in time"] += in_time
    return counts


def _reached(drive: Drive, xy: Floats, from_s: int, to_s: int) -> Junction | None:
    """The junction at that place, if the car got there between those times."""
    there = (each for each in drive.junctions if from_s <= each.at_s <= to_s and norm(each.xy - xy) < _SAME_M)
    return next(there, None)


def _went_wrong(drive: Drive, from_s: int, to_s: int) -> bool:
    """The driver left a route that they were truly on."""
    return any(
        each.strayed and from_s <= each.at_s <= to_s and drive.seconds[each.at_s - 1].truly_on_route
        for each in drive.junctions
    )


def _taken_back(drive: Drive, at_s: int, kind: str, xy: Floats) -> bool:
    """The phone's route lost a turn that it had announced, before the car got there."""
    for later_s, second in enumerate(drive.seconds[at_s : at_s + _CONTRADICTS_S + 1], at_s):
        if _reached(drive, xy, at_s - _IN_TIME_S, later_s + 1) or _went_wrong(drive, at_s, later_s):
            break
        if not any(other == kind and norm(where - xy) < _SAME_M for other, where in second.turns):
            return True
    return False


def _needless(drive: Drive, at_s: int, xy: Floats) -> bool:
    """The car went on, and the street did not end there."""
    if junction := _reached(drive, xy, at_s - _IN_TIME_S, at_s + 150):
        return not (junction.turned_round or junction.strayed)
    parked_before_it = any(norm(where - xy) < _SAME_M for _, where in drive.seconds[-1].turns)
    return not (parked_before_it or _went_wrong(drive, at_s, at_s + 60))


def run(data: Path, seed: int = 2) -> Iterator[Figure]:
    total: Counter[str] = Counter()
    for name in _MAPS:
        with (
            tempfile.TemporaryDirectory() as folder,
            Site(Path(folder)) as site,
            override_settings(ALLOWED_HOSTS=["testserver"], FPS_SIGNUPS_PER_HOUR=1000),
        ):
            site.use_postgres()
            site.run("migrate")
            site.run(
                "import_streets", next((data / "osm").glob(f"{name}.*")), "--region=town", "--infer-spaces"
            )
            connection.settings_dict["NAME"] = urlsplit(site.env["DATABASE_URL"]).path[1:]
            site.callback(connection.close)
            Region.objects.update(first_guess="full")
            with time_machine.travel(EPOCH_S, tick=False) as clock:
                done = drives(Region.objects.get(), clock, _DRIVES_A_MAP, seed)
        counts = sum(map(judged, done), Counter())
        _print(name, counts)
        total += counts
    _print("all", total)
    for fault, most in _FAULTS.items():
        yield Figure(
            fault, total[fault], most, baseline={"drives": total["drives"], "prompts": total["prompts"]}
        )
    settled = {"settled turns": 100 * total["settled turns in time"] / total["settled turns"]}
    yield Figure("turns in time", 100 * total["turns in time"] / total["turns"], 98, "%", "higher", settled)


def _print(name: str, counts: Counter[str]) -> None:
    settled = counts["settled turns in time"] / counts["settled turns"]
    print(
        f"{name}: {counts['drives']} drives, {counts['prompts']} prompts, "
        f"{counts['turns in time'] / counts['turns']:.1%} of {counts['turns']} turns in time "
        f"({settled:.1%} of {counts['settled turns']} settled);",
        f"{counts['seconds at told stretches'] / counts['seconds at stretches']:.1%} of the stretches told;",
        *(f"{counts[fault]} {fault};" for fault in _FAULTS),
        f"{counts['searches put off'] / counts['searches received']:.1%} of searches put off",
        flush=True,
    )
