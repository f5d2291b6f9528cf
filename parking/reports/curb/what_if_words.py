"""A what-if's question, result and assumptions, in words."""

from typing import Any, NamedTuple

from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from allocator.simulation.curb_change import HABITS, NEARBY_M
from allocator.simulation.errands import PATIENCE_S
from allocator.simulation.parked_cars import MOVES_WITHIN_M
from parking.occupancy.estimate import BASIS_WORDS
from parking.occupancy.evidence import Basis
from parking.reports.curb import blocks, what_if
from parking.reports.curb.simulated_words import Shown, number, shown, stay
from parking.reports.curb.what_if import Question

Result = dict[str, Any]


class Row(NamedTuple):
    label: str
    before: Shown
    after: Shown
    change: Shown


def change(asked: Question) -> str:
    return {
        what_if.REMOVE: _("Remove the spaces"),
        what_if.LIMIT: _("A time limit of %(minutes)s minutes") % {"minutes": asked.limit_minutes},
        what_if.LOADING_ONLY: _("Loading only"),
        what_if.PERMIT_ONLY: _("Permit holders only"),
        what_if.PROFILE: _("The rules “%(name)s”") % {"name": asked.profile},
    }[asked.change]


def when(asked: Question) -> str:
    return capfirst(f"{blocks.day_words(asked.on)}, {asked.hour:02}:00\N{EN DASH}{asked.hour + 1:02}:00")


def rows(result: Result) -> list[Row]:
    no_place = _("Cars that find no place within %(metres)d m, at a time") % {"metres": MOVES_WITHIN_M}
    kinds = {
        "occupancy_nearby": (_("Occupancy nearby (%)"), 100, 0),
        "occupancy_inside": (_("Occupancy in the area (%)"), 100, 0),
        "search_s": (_("Search time for each driver (s)"), 1, 0),
        "search_m": (_("Search distance for each driver (m)"), 1, 0),
        "walk_s": (_("Walk for each driver (s)"), 1, 0),
        "displaced": (_("Cars that have to park elsewhere, at a time"), 1, 1),
        "no_place": (no_place, 1, 1),
        "gave_up": (_("Drivers who give up (%)"), 100, 0),
    }
    return [
        Row(label, *(shown(figure[part], scale, decimals, part == "change") for part in Row._fields[1:]))
        for name, (label, scale, decimals) in kinds.items()
        if (figure := result["figures"][name])
    ]


def answer(result: Result) -> list[str]:
    figures, said = result["figures"], []

    def pair(name: str, scale: float = 1) -> dict[str, str]:
        return {part: number(scale * figures[name][part][0]) for part in ("before", "after")}

    if not any(figures["displaced"]["after"]):
        said.append(_("At that hour, no parked car would have to move."))
    else:
        said.append(
            _(
                "Parked cars that have to go elsewhere: about %(moved)s at a time, of which %(lost)s find no "
                "place nearby."
            )
            % {"moved": pair("displaced")["after"], "lost": pair("no_place")["after"]}
        )
    if figures["occupancy_nearby"]["change"]:
        said.append(
            _("The curb nearby goes from %(before)s%% to %(after)s%% full.") % pair("occupancy_nearby", 100)
        )
    else:
        said.append(_("There is no other space nearby that an ordinary driver may use then."))
    if figures["search_s"]["change"]:
        said.append(_("A driver's search goes from %(before)s to %(after)s seconds.") % pair("search_s"))
        _mean, low, high = figures["walk_s"]["change"]
        walk = (
            _("The walk, of about %(before)s seconds, shows no sure change.")
            if low <= 0 <= high
            else _("The walk goes from %(before)s to %(after)s seconds.")
        )
        said.append(walk % pair("walk_s"))
    return said


def caution(result: Result) -> str:
    basis = result["basis"]
    if basis[Basis.GUESS.name] > 0.5:
        return _(
            "This rests on a guess: nothing has been measured here. Count these streets, or import stays or "
            "payments, before you quote it."
        )
    if basis[Basis.GUESS.name] + basis[Basis.SIMILAR.name] > 0.5:
        return _(
            "Most of this curb has no evidence of its own for that hour, and borrows from similar blocks."
        )
    return ""


def assumptions(asked: Question, result: Result) -> list[str]:
    shares = sorted(((share, Basis[name]) for name, share in result["basis"].items()), reverse=True)
    bases = ", ".join(f"{BASIS_WORDS[basis]} ({share:.0%})" for share, basis in shares if share >= 0.005)
    return [
        ngettext(
            "Nearby means the %(spaces)d other space within %(metres)d m of those in the area.",
            "Nearby means the %(spaces)d other spaces within %(metres)d m of those in the area.",
            result["spaces_nearby"],
        )
        % {"spaces": result["spaces_nearby"], "metres": NEARBY_M},
        _("Each block is as full as the region's estimate says for that hour. Here it rests on: %(bases)s.")
        % {"bases": bases},
        stay(result["stay_minutes"], result["stay_source"]),
        _(
            "The rules in the middle of the hour decide who may park where, and for how long. Spaces in the "
            "area that an ordinary driver may use: %(open_before)d before, %(open_after)d after."
        )
        % result,
        *_of_the_rules(asked),
        _(
            "As many cars come as before, and stay as long, whatever the price. One that loses its space "
            "takes the nearest free and legal one within %(metres)d m, and may push out another. If there is "
            "none, it finds no place. Car parks, other ways to travel and other hours are not simulated."
        )
        % {"metres": MOVES_WITHIN_M},
        _(
            "The search and the walk are those of drivers without FPS, bound for the area or nearby. They "
            "know the streets and the change, accept %(seconds)d s more than the shortest walk at first, and "
            "grow less choosy. Search is the driving beyond the quickest way to the space that they take. "
            "They give up after %(minutes)d minutes, and still count."
        )
        % {"seconds": HABITS.accept_s, "minutes": PATIENCE_S // 60},
        _(
            "The hour was simulated %(runs)d times, with %(drivers)d drivers each and the occupancy drawn "
            "within the estimate's doubt. Each interval holds 8 runs in 10. Before and after meet the same "
            "cars, so the change has an interval of its own."
        )
        % result,
    ]


def _of_the_rules(asked: Question) -> list[str]:
    said = {
        what_if.LIMIT: _("The new limit replaces today's. Those who want to stay longer park elsewhere."),
        what_if.LOADING_ONLY: _("The change brings no new vans, and their gain is not simulated."),
        what_if.PERMIT_ONLY: _("Only the cars in today's permit spaces hold a permit."),
        what_if.PROFILE: _(
            "The new rules replace all of today's. A space that they open up draws no new cars."
        ),
    }
    return [said[asked.change]] if asked.change in said else []
