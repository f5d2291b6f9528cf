"""Texts in which every word is known, but whose meaning is still in doubt."""

from itertools import combinations

from parking.rules.grammar.clauses import Clause, Topic
from parking.rules.grammar.parts import Days, Gap, Hours, Mark, Part, Period, Season, Term, of_type
from parking.rules.rule import SCHOOL_DAYS


def clause_in_doubt(parts: list[Part], clause: Clause, topic: Topic) -> bool:
    times = [part for part in parts if not isinstance(part.meaning, Term)]
    hours, kinds = of_type(Hours, times), {term.kind for term in of_type(Term, parts)}
    periods = of_type(Period, times)
    frees = clause.paid is False or clause.unlimited
    demands = clause.ban or clause.paid or clause.max_stay_minutes or clause.only_for
    if any(each.open_ended for each in hours) and (demands or not frees):
        return True  # "no parking after 6pm": until when?
    if not hours and any(period.name != SCHOOL_DAYS for period in periods):
        return True  # it would hold day and night, and nobody would be asked about it
    if "only" in kinds and not (clause.ban or clause.only_for or clause.paid is not None):
        # "2 hours 8-18 only" may forbid parking at other times.
        return not (times and (periods or (kinds == {"only"} and topic == "times")))
    if Mark("except") in of_type(Mark, times) and _terms_touch_exception(parts):
        return True
    if _times_may_be_the_exemptions(parts, clause):
        return True
    if topic == "price" and clause.paid is False and clause.max_stay_minutes and not _parted(parts[:2]):
        return True  # "30 minutes free", and then?
    if topic in ("", "ban") and [type(part.meaning) for part in parts] == [Season]:
        return True  # "May"
    if any(part.gap == Gap.COLON for part in parts) or not kinds:
        return False
    if frees and not demands:
        return _spreads(times)
    shuts_last = (clause.ban or clause.only_for) and times and parts[0] is times[0]
    return bool(shuts_last and _spreads(times) and (topic not in ("", "ban") or _ends_in_bare_days(times)))


def _terms_touch_exception(parts: list[Part]) -> bool:
    """Such as "8-18 except Sun free"."""
    excepting = False
    for part in parts:
        if isinstance(part.meaning, Term):
            if excepting and not part.gap.parts and part.meaning.kind not in ("exempt", "only"):
                return True
            excepting = False
        elif isinstance(part.meaning, Hours):
            excepting = excepting and not of_type(Days, parts)
        excepting |= part.meaning == Mark("except")
    return False


def _times_may_be_the_exemptions(parts: list[Part], clause: Clause) -> bool:
    """Such as "no parking except loading 7-10", which may forbid parking at all times."""
    for at, part in enumerate(parts):
        if isinstance(part.meaning, Term) and part.meaning.kind == "exempt":
            times = [each for each in parts[at:] if not isinstance(each.meaning, Term)]
            if times and not isinstance(times[0].meaning, Mark):
                return clause.ban or not at or _parted(parts[at - 1 : at + 2]) or not of_type(Hours, times)
    return False


def _parted(parts: list[Part]) -> bool:
    return any(part.gap.parts for part in parts[1:])


def _spreads(times: list[Part]) -> bool:
    """Whether the times may be two lists, of which the terms bear on only the nearer."""
    days, hours = of_type(Days, times), of_type(Hours, times)
    if of_type(Mark, times) or all(part.gap in (Gap.AND, Gap.OR) for part in times[1:]):
        return False
    if not hours:
        return len(days) > 1 and any(len(each.days) >= 5 and not each.holidays for each in days)
    if len(days) > 1 and not any(part.gap in (Gap.AND, Gap.OR) for part in times[1:]):
        return True
    return any(part.gap >= Gap.COMMA for part in times[1:])


def _ends_in_bare_days(times: list[Part]) -> bool:
    return (
        bool(of_type(Hours, times))
        and times[-1].gap >= Gap.COMMA
        and len(of_type(Days, times)) > 1
        and isinstance(times[-1].meaning, Days)
    )


def text_in_doubt(groups: list[list[Part]], clauses: list[Clause]) -> bool:
    """Of several clauses."""
    for number, clause in enumerate(clauses):
        # Times with no terms may head a text, as a meter's hours do. Elsewhere they may share others' terms.
        if not of_type(Term, groups[number]) and (
            number or groups[1][0].gap in (Gap.AND, Gap.OR) or not of_type(Hours, groups[0])
        ):
            return True
        if clause.exempt and clause == Clause(clause.spans, exempt=clause.exempt):
            return True
        if not clause.spans and (clause.ban or clause.only_for):
            # A heading such as "Disabled only;" holds always. Further on, it may share the times before it.
            heads = number == 0 and not clause.ban and groups[1][0].gap == Gap.STOP
            if not heads:
                return True
    if _heading_may_reach_on(groups):
        return True
    # In "$2/hr, 2h Mon-Fri, 4h Sat", the fee may hold on Saturday too.
    demands = {
        (clause.paid is not None, bool(clause.max_stay_minutes or clause.unlimited))
        for clause in clauses
        if (clause.paid or clause.max_stay_minutes) and not clause.only_for
    }
    if (True, True) in demands and len(demands) > 1:
        return True
    return any(_contradict(one, other) for one, other in combinations(clauses, 2))


def _heading_may_reach_on(groups: list[list[Part]]) -> bool:
    """Such as the days of "Mon-Fri: 7-9 no parking, 9-16 2 hours"."""
    first = groups[0]
    kind = type(first[0].meaning)
    heads = kind in (Days, Season) and len(first) > 1 and first[1].gap == Gap.COLON
    return heads and any(of_type(Hours, group) and not of_type(kind, group) for group in groups[1:])


def _contradict(one: Clause, other: Clause) -> bool:
    for free, paid in ((one, other), (other, one)):
        if not free.spans and (
            (free.paid is False and paid.paid) or (free.unlimited and paid.max_stay_minutes)
        ):
            return True
    if set(one.spans) != set(other.spans):
        return False
    limits = [clause.max_stay_minutes or clause.unlimited for clause in (one, other)]
    return bool(all(limits) or None not in (one.paid, other.paid) or one.ban != other.ban)
