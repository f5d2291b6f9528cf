"""CDS policies as rules."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from parking.importers.city.feeds import cds_spans, rates, regulations, users
from parking.importers.city.feeds.fields import Unread, field, in_words, listed, number, unknown_fields
from parking.importers.city.feeds.pages import Page
from parking.importers.city.feeds.regulations import BAN, LAYER, Regulation
from parking.rules.cds_policies import CHECK_THE_SIGNS, PAID
from parking.rules.rule import LOADING, Rule, Rules

_RATE = (
    "rate rate_unit rate_unit_period increment_duration increment_amount start_duration end_duration "
    "maximum_fee max_fee"
)
_FIELDS = {
    "policy": "priority rules time_spans",
    "rules": (
        "activity max_stay max_stay_unit no_return no_return_unit user_classes user_classes_except purposes "
        "rate rates"
    ),
    "rate": _RATE,
    "rates": _RATE,
    "time_spans": (
        "start_date end_date days_of_week days_of_month weeks_of_month months time_of_day_start "
        "time_of_day_end designated_period designated_period_except"
    ),
}
_BANS = ("no parking", "no loading", "no unloading", "no stopping", "no standing", "travel")
_OTHER_USES = ("loading", "unloading", "stopping", "standing")


class _Policy(NamedTuple):
    regulations: tuple[Regulation, ...] = ()
    unread: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    known: bool = True


class Policies:
    def __init__(self, pages: Iterable[Page]) -> None:
        self._by_id: dict[str, list[tuple[dict[str, Any], Page]]] = {}
        for page in pages:
            for policy in page.items("policies"):
                self._by_id.setdefault(id_of(field(policy, "curb_policy_id")), []).append((policy, page))
        self._policy, self._rules = cache(self._read), cache(self._together)

    def __len__(self) -> int:
        return len(self._by_id)

    def rules(self, ids: Iterable[Any]) -> Rules:
        return self._rules(tuple(sorted(set(map(id_of, ids)))))

    def _together(self, ids: tuple[str, ...]) -> Rules:
        policies = list(map(self._policy, ids))
        rules = regulations.rules_of(
            (each for policy in policies for each in policy.regulations),
            (text for policy in policies for text in policy.unread),
            (note for policy in policies for note in policy.notes),
        )
        return replace(rules, known=rules.known and all(policy.known for policy in policies))

    def _read(self, id: str) -> _Policy:
        found = {_policy(*each) for each in self._by_id.get(id, ())}
        if len(found) != 1:
            fault = "given twice, differently" if found else "not in the feed"
            return _Policy(unread=(f"Missing policy: {id} is {fault}",))
        return found.pop()


def id_of(value: Any) -> str:
    return str(value).strip().lower()


def _policy(given: dict[str, Any], page: Page) -> _Policy:
    try:
        own = listed(field(given, "rules"))
        if not own:
            raise Unread("no rules")
        spans = cds_spans.spans_of(listed(field(given, "time_spans")), page)
        rank = float(field(given, "priority", otherwise=math.nan))
        operators = ["operators"] * bool(listed(field(given, "data_source_operator_id")))
        found = [each for rule in own for each in _regulations(rule, own, operators, page.currency)]
        notes = tuple(filter(None, map(_no_return, own)))
    except (ValueError, TypeError, AttributeError, OverflowError) as cause:
        said = {key: value for key, value in given.items() if key not in ("priority", "name")}
        return _Policy(unread=(in_words("Policy", said, cause),))
    if unsigned := (remark := str(field(given, "description"))).startswith(CHECK_THE_SIGNS):
        notes += (remark.removeprefix(CHECK_THE_SIGNS).strip(),)
    placed = tuple(replace(each, rank=_rank(each, rank), spans=spans) for each in found)
    return _Policy(placed, tuple(unknown_fields(given, _FIELDS, "policy")), notes, not unsigned)


def _rank(regulation: Regulation, priority: float) -> float:
    """A curb set aside for some is closed to the rest only where no policy speaks of them.

    With no priority, a ban lies over all others and a permission under them.
    """
    if regulation.implied or (math.isnan(priority) and regulation.rule.allowed):
        return math.inf
    return -math.inf if math.isnan(priority) else priority


def _regulations(
    rule: dict[str, Any], beside: list[dict[str, Any]], operators: list[str], currency: str
) -> Iterator[Regulation]:
    """With no rank or times yet."""
    activity, whom = regulations.activity_of(field(rule, "activity")), _users(rule, operators)
    exempt = tuple(users.user([each]) for each in listed(field(rule, "user_classes_except")))
    if activity == "no travel":
        return
    if activity not in ("parking", *_BANS, *_OTHER_USES):
        raise Unread(f"the activity {activity}")
    if activity not in _BANS and (whom or exempt):
        yield Regulation(0, BAN, (), implied=True)
    if activity in ("parking", "loading", "unloading"):
        stay = _stay_minutes(rule, "max_stay")
        price = rates.of_cds(rule, currency, stay)
        if stay == 0 and activity == "parking":
            raise Unread("a longest stay of 0")
        paid = bool(price.paid) or field(rule, "name") == PAID
        terms = Rule(LAYER, users=whom, paid=paid, max_stay_minutes=stay or None, tariff=price.tariff)
        if activity != "parking":
            terms = replace(terms, users=(LOADING,))
        yield Regulation(0, terms, (), exempt, says_free=price.paid is False and not exempt)
    # Loading or stopping rules out parking, unless the same policy allows the same users that too.
    may_park = any(
        regulations.activity_of(field(other, "activity")) == "parking" and _users(other, operators) == whom
        for other in beside
    )
    if activity in _BANS or (activity != "parking" and not may_park):
        loading = (LOADING,) * (activity in ("loading", "unloading") and bool(whom))
        if rest := [user for user in whom or [""] if not (loading and users.is_within(user, LOADING))]:
            yield Regulation(0, replace(BAN, users=tuple(filter(None, rest))), (), exempt)


def _users(rule: dict[str, Any], operators: list[str]) -> tuple[str, ...]:
    """All of its classes, with any one of its purposes."""
    classes = [*listed(field(rule, "user_classes")), *operators]
    purposes = [[each] for each in listed(field(rule, "purposes"))] or [[]]
    found = tuple(users.user([*classes, *purpose]) for purpose in purposes)
    return () if "" in found else found


def _stay_minutes(rule: dict[str, Any], name: str) -> int | None:
    if (stay := field(rule, name)) is None:
        return None
    return int(number(stay, name) * rates.unit_s(field(rule, f"{name}_unit", otherwise="minute")) / 60)


def _no_return(rule: dict[str, Any]) -> str:
    minutes = _stay_minutes(rule, "no_return")
    return f"No return within {minutes} min" if minutes else ""
