"""Which terms go with which times. Each group of the two is a clause."""

from itertools import groupby, pairwise

from parking.rules.grammar.grouping import NEVER, best_groups
from parking.rules.grammar.parts import Days, Gap, Hours, Mark, Part, Term, of_type
from parking.rules.grammar.terms import clash
from parking.rules.rule import LOADING

_ALONE = 4  # the strain of terms with no times, or times with no terms
_ACROSS = {Gap.NONE: 0, Gap.COLON: 0, Gap.AND: NEVER, Gap.OR: NEVER, Gap.SLASH: 2, Gap.COMMA: 2, Gap.STOP: 3}
_LOADING_MINUTES = 45  # a limit this short, after a loading zone, is the zone's
_SHUTS = {"ban", "users"}
_FREES = {"free", "unlimited"}


def find_clauses(parts: list[Part]) -> list[list[Part]]:
    if not of_type(Term, parts):
        return [parts]
    groups = best_groups(parts, lambda start, end: _strain(parts, start, end))
    return [piece for group in groups for piece in _free_days_apart(parts[group.start : group.stop])]


def _strain(parts: list[Part], start: int, end: int) -> float:
    group = parts[start:end]
    runs = [list(run) for _, run in groupby(group, _is_term)]
    if len(runs) > 3 or clash(of_type(Term, group)) or _leans_back(parts, start):
        return NEVER
    strain = 1.0 if start and group[0].gap in (Gap.AND, Gap.OR) else 0.0
    for edge in (start, end):
        if 0 < edge < len(parts) and not parts[edge].gap.parts:
            # "2h 8-16 no parking 16-18" needs no comma, but only whole clauses with hours may touch so.
            whole = len(runs) == 2 and of_type(Hours, group)
            if not whole or parts[edge].gap or _is_term(parts[edge]) == _is_term(parts[edge - 1]):
                return NEVER
            strain += 2.5
    if start and len(runs) == 2 and not _is_term(group[0]) and not _is_term(parts[start - 1]):
        # In "pay Mon-Fri, Sat 2h", Saturday may be paid too. This ties with that reading, or loses to it.
        strain += 1 if runs[1][0].gap.parts else 0.5
    if len(runs) == 1:
        return strain + _ALONE + _alone(group)
    strain += sum(_tie(before, after) for before, after in pairwise(group))
    if _ban_stands_off(runs) or _demand_stands_off(group):
        return NEVER
    return strain + (_around(runs) if len(runs) == 3 else 0)


def _leans_back(parts: list[Part], start: int) -> bool:
    """Whether a clause cannot begin here, since the part bears on what comes before."""
    meaning = parts[start].meaning
    return start > 0 and (
        meaning in (Mark("except"), Mark("including"))
        or (isinstance(meaning, Term) and meaning.kind in ("exempt", "no_return"))
    )


def _alone(group: list[Part]) -> float:
    return sum(_tie(before, after) for before, after in pairwise(group)) if _is_term(group[0]) else 0


def _tie(before: Part, after: Part) -> float:
    """The strain of keeping two neighbours in one clause."""
    if _is_term(before) != _is_term(after):
        return _ACROSS[after.gap]
    if _kinds([before]) == {"exempt"} and _kinds([after]) - {"only", "ban"} and not after.gap.parts:
        return NEVER  # "except disabled 4 hours"
    return float(after.gap == Gap.STOP)


def _ban_stands_off(runs: list[list[Part]]) -> bool:
    """In "disabled only, 3 hours Mon-Fri", the times may be those of the limit alone."""
    for run, following in pairwise(runs):
        if _is_term(run[0]) and not following[0].gap.parts:
            last = max((n for n, part in enumerate(run) if n and part.gap >= Gap.COMMA), default=0)
            if _kinds(run[:last]) & _SHUTS and not _kinds(run[last:]) & {*_SHUTS, "exempt"}:
                return True
    for run, following in pairwise(runs):
        if _is_term(following[0]) and not following[0].gap.parts:
            first = next((n for n, part in enumerate(following) if part.gap >= Gap.COMMA), len(following))
            if _kinds(following[first:]) & _SHUTS and not _kinds(following[:first]) & _SHUTS:
                return True
        elif _is_term(following[0]) and run is not runs[0] and _kinds(following) & _SHUTS:
            return not _kinds(runs[0]) & _SHUTS
    return False


def _demand_stands_off(group: list[Part]) -> bool:
    """In "$2/hr, loading 7-10" and "free Sundays, 2h max", the fee and the limit hold at other times."""
    own = next((n for n, part in enumerate(group) if _kinds([part]) & {"users", *_FREES}), None)
    if own is None:
        return False
    times_at = next(n for n, part in enumerate(group) if not _is_term(part))
    loading = any(term.users == (LOADING,) for term in of_type(Term, group))
    for at, part in enumerate(group):
        term = part.meaning
        if not isinstance(term, Term) or term.kind not in ("paid", "limit") or own < at < times_at:
            continue
        apart = any(each.gap >= Gap.COMMA for each in group[min(at, own) + 1 : max(at, own) + 1])
        if apart and not (loading and at > own and (term.minutes or NEVER) <= _LOADING_MINUTES):
            return True
    return False


def _around(runs: list[list[Part]]) -> float:
    """The strain of terms on both sides of the times, or times on both sides of the terms."""
    first, middle, last = runs
    if _is_term(first[0]):
        frees = _kinds(last) & _FREES and not last[0].gap.parts  # "2h 8-18 Sun free"
        return NEVER if frees or middle[0].gap == Gap.STOP else 0.5
    if last[0].meaning in (Mark("except"), Mark("including")):
        return 0.5
    if not last[0].gap.parts and not middle[0].gap.parts:  # "Mon-Fri no parking 8-10"
        return 0.5 if not of_type(Hours, first) and not of_type(Days, last) else NEVER
    # "Mon-Fri 8-18 2h, Sat 8-12"
    carries_on = last[0].gap.parts and not middle[0].gap.parts and not _kinds(middle) & _FREES
    return 0.25 if carries_on and of_type(Hours, first) and of_type(Hours, last) else NEVER


def _free_days_apart(group: list[Part]) -> list[list[Part]]:
    """In "Mon-Sat 8-18, Sun free", only Sunday is."""
    terms_at = next((n for n, part in enumerate(group) if _is_term(part)), 0)
    if not terms_at or not _kinds(group) & _FREES or group[terms_at].gap:
        return [group]
    times = group[:terms_at]
    last_hours = max((n for n, part in enumerate(times) if isinstance(part.meaning, Hours)), default=terms_at)
    cut = next((n for n in range(last_hours + 1, terms_at) if times[n].gap >= Gap.COMMA), 0)
    return [group[:cut], group[cut:]] if of_type(Days, times[:cut]) else [group]


def _is_term(part: Part) -> bool:
    return isinstance(part.meaning, Term)


def _kinds(parts: list[Part]) -> set[str]:
    return {term.kind for term in of_type(Term, parts)}
