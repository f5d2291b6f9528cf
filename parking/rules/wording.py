"""Rules in words, with a line for each term of every source and zone."""

from functools import lru_cache

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from parking.rules import price_words, statements, time_words
from parking.rules.prices import Pricing
from parking.rules.rule import CHARGING, DISABLED, LOADING, PERMIT, Rule, Rules
from parking.rules.statements import Statement

_LONGEST_TIMES = 120


def describe(rules: Rules, pricing: Pricing | None = None) -> list[str]:
    """Without the region's `pricing`, an amount in the region's currency is a bare number."""
    return list(_lines(rules, pricing or Pricing(), get_language()))


@lru_cache(maxsize=4096)
def _lines(rules: Rules, pricing: Pricing, language: str) -> tuple[str, ...]:
    """Kept, as every answer to a driver who holds a space has them."""
    lines = [
        _describe(each, pricing.currency) for each in statements.of(rules.rules, pricing.tariff, whole=True)
    ]
    lines += [_("Could not be read: %(text)s") % {"text": text} for text in rules.unread]
    if rules.notes:
        lines.append(rules.notes)
    if not rules.known:
        lines.append(_("Check the signs"))
    return tuple(dict.fromkeys(lines))


def _describe(statement: Statement, currency: str) -> str:
    rule = statement.rule
    if rule.reason and rule.when:
        return _("Closed %(times)s: %(reason)s") % {"times": _times(rule), "reason": rule.reason}
    if rule.reason:
        return _("Closed at times: %(reason)s") % {"reason": rule.reason}
    lifted = {"ban": _("allowed"), "fee": _("free"), "limit": _("no time limit")}
    terms = [lifted[term] for term in statement.lifts]
    if not rule.allowed:
        terms.append(_("no parking"))
    if rule.paid:
        terms.append(_("paid"))
    if rule.max_stay_minutes is not None:
        terms.append(_("at most %(minutes)d min") % {"minutes": rule.max_stay_minutes})
    text = f"{', '.join(terms) or _('price in paid hours')} {_times(rule)}".strip()
    if statement.unless:
        text += ", " + _("except %(times)s") % {"times": ", ".join(map(_times, statement.unless))}
    if rule.users:
        text = f"{', '.join(map(_user, rule.users))}: {text}"
    if price := price_words.of_rule(rule, currency):
        text += f": {price}"
    return text[0].upper() + text[1:]


def _times(rule: Rule) -> str:
    words = [
        rule.when[:_LONGEST_TIMES] + "…" * (len(rule.when) > _LONGEST_TIMES),
        _("at times that could not be read") if rule.awaits else "",
        time_words.named_periods(rule),
        _("(on certain dates)") if rule.from_s or rule.until_s else "",
    ]
    return " ".join(filter(None, words))


def _user(user: str) -> str:
    if user.startswith(PERMIT):
        return _("permit %(zone)s") % {"zone": user.removeprefix(PERMIT).upper()}
    return {DISABLED: _("disabled"), CHARGING: _("charging"), LOADING: _("loading")}.get(user, user)
