"""Rules as sentences for drivers. `wording` keeps their times as they are stored, for staff and programs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from parking.rules import price_words, statements, time_words
from parking.rules.overlap import HOLIDAYS_OFF
from parking.rules.prices import Pricing
from parking.rules.rule import BOTH, CHARGING, DISABLED, LOADING, PERMIT, Rule, Rules, permit
from parking.rules.statements import Statement


class _Clause(NamedTuple):
    statement: Statement
    terms: str
    when: str


def sentences(rules: Rules, time_zone: str, at_s: float, pricing: Pricing | None = None) -> list[str]:
    """Never empty. Rules that have ended by `at_s` are left out."""
    pricing, current = pricing or Pricing(), [r for r in rules.rules if (r.until_s or math.inf) > at_s]
    found = statements.of(current, pricing.tariff)
    always_for = {each.only_for for each in found if not (statements.timed(each.rule) or each.otherwise)}
    said = [
        each
        for each in _with_limits(sorted(found, key=lambda each: bool(each.rule.users)))
        if not each.reserves and not (each.only_for in always_for - {()} and statements.timed(each.rule))
    ]
    clauses = _joined([_Clause(each, _terms(each), _when(each)) for each in said])
    lines = [_sentence(clause, time_zone, at_s, pricing.currency) for clause in clauses]
    doubtful = bool(rules.unreadable) or not rules.known
    if not doubtful and all(each.lifts and not statements.timed(each.rule) for each in said):
        lines = [] if rules.notes and not said else [_("Free, with no time limit")]
    if rules.notes:
        lines.append(rules.notes)
    if doubtful:
        lines.append(_("Check the signs"))
    return list(dict.fromkeys(lines))


def _sentence(clause: _Clause, time_zone: str, at_s: float, currency: str) -> str:
    def qualified(when: str, rule: Rule) -> str:
        return " ".join(filter(None, [when, time_words.named_periods(rule), _dates(rule, time_zone, at_s)]))

    rule = clause.statement.rule
    text = f"{clause.terms} {qualified(clause.when, rule)}".strip()
    if unless := [qualified(_times(each), each) or _("daily") for each in clause.statement.unless]:
        text += ", " + _("except %(times)s") % {"times": ", ".join(unless)}
    if rule.users:
        text = _("for %(users)s: %(terms)s") % {"users": _users(rule.users), "terms": text}
    detail = rule.reason or price_words.of_rule(rule, currency)
    return text[0].upper() + text[1:] + (f": {detail}" if detail else "")


def _with_limits(said: Sequence[Statement]) -> list[Statement]:
    """A fee and a limit that hold at the same times become one statement."""

    def bare(rule: Rule) -> Rule:
        return replace(rule, layer="", paid=False, tariff=None, max_stay_minutes=None)

    left = list(said)
    for fee in (
        each for each in said if each.alone and each.rule.paid and each.rule.max_stay_minutes is None
    ):
        for limit in left:
            if (
                limit.alone
                and limit.rule.restricts
                and not limit.rule.paid
                and bare(limit.rule) == bare(fee.rule)
            ):
                both = replace(fee.rule, max_stay_minutes=limit.rule.max_stay_minutes)
                left[left.index(fee)] = fee._replace(rule=both)
                left.remove(limit)
                break
    return left


def _joined(clauses: Sequence[_Clause]) -> list[_Clause]:
    """One sentence for neighbours that differ only in their times, unless an exception could be misread."""
    joined: list[_Clause] = []
    for clause in clauses:
        if joined and (last := joined[-1]) and _but_for_times(last) == _but_for_times(clause) is not None:
            if last.when != clause.when:
                exception = ", " + _("except %(times)s") % {"times": time_words.times("PH")}
                joined[-1] = last._replace(when=f"{last.when.removesuffix(exception)}, {clause.when}")
        else:
            joined.append(clause)
    return joined


def _but_for_times(clause: _Clause) -> tuple[str, int, Rule] | None:
    rule = clause.statement.rule
    hours, holidays_off = HOLIDAYS_OFF.subn("", rule.when)
    if not (clause.when and rule.when) or ";" in hours or clause.statement.unless:
        return None
    return (
        clause.terms,
        holidays_off,
        replace(rule, when="", layer="" if clause.statement.alone else rule.layer),
    )


def _when(statement: Statement) -> str:
    return _("at other times") if statement.otherwise else _times(statement.rule)


def _times(rule: Rule) -> str:
    return _("at certain times (see the signs)") if rule.awaits else time_words.times(rule.when)


def _terms(statement: Statement) -> str:
    rule = statement.rule
    if statement.only_for:
        return _("only for %(users)s") % {"users": _users(statement.only_for)}
    if not rule.allowed:
        return _("no parking")
    lifted = {"ban": _("parking allowed"), "fee": _("free"), "limit": _("no time limit")}
    limit = "" if rule.max_stay_minutes is None else _limit(rule.max_stay_minutes)
    terms = [_("paid") if rule.paid else "", limit, *(lifted[term] for term in statement.lifts)]
    return ", ".join(filter(None, terms)) or _("price in paid hours")


def _limit(minutes: int) -> str:
    if minutes % 60 or not minutes:
        text, count = ngettext("at most %(count)d minute", "at most %(count)d minutes", minutes), minutes
    elif minutes % 1440 or minutes == 1440:
        count = minutes // 60
        text = ngettext("at most %(count)d hour", "at most %(count)d hours", count)
    else:
        count = minutes // 1440
        text = ngettext("at most %(count)d day", "at most %(count)d days", count)
    return text % {"count": count}


def _dates(rule: Rule, time_zone: str, at_s: float) -> str:
    start = time_words.moment(rule.from_s, time_zone, at_s) if rule.from_s and rule.from_s > at_s else ""
    end = time_words.moment(rule.until_s, time_zone, at_s) if rule.until_s else ""
    words = start and _("from %(time)s") % {"time": start}, end and _("until %(time)s") % {"time": end}
    return " ".join(filter(None, words))


def _users(users: Sequence[str]) -> str:
    return ", ".join(" + ".join(map(_user, user.split(BOTH))) for user in dict.fromkeys(users))


def _user(user: str) -> str:
    names = {
        DISABLED: _("disabled badge holders"),
        CHARGING: _("charging cars"),
        LOADING: _("deliveries"),
        permit("residents"): _("residents"),
    }
    if user.startswith(PERMIT) and user not in names:
        return _("holders of permit %(zone)s") % {"zone": user.removeprefix(PERMIT).upper()}
    return names.get(user, user)
