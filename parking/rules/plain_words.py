"""Rules as sentences for drivers. `wording` keeps their times as they are stored, for staff and programs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from parking.rules import price_words, statements, time_words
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
    said = [each for each in statements.of(current, pricing.tariff) if not each.reserves]
    said.sort(key=lambda each: bool(each.rule.users))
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


def _joined(clauses: Sequence[_Clause]) -> list[_Clause]:
    """One sentence for neighbours that differ only in their times, unless an exception could be misread."""
    joined: list[_Clause] = []
    for clause in clauses:
        if joined and (last := joined[-1]) and _but_for_times(last) == _but_for_times(clause) is not None:
            if last.when != clause.when:
                joined[-1] = last._replace(when=f"{last.when}, {clause.when}")
        else:
            joined.append(clause)
    return joined


def _but_for_times(clause: _Clause) -> tuple[str, Rule] | None:
    rule = clause.statement.rule
    if not (clause.when and rule.when) or ";" in rule.when or clause.statement.unless:
        return None
    return clause.terms, replace(rule, when="", layer="" if clause.statement.alone else rule.layer)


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
