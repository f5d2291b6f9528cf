"""Rules in words."""

from django.utils.translation import gettext as _

from parking.rules.rule import CHARGING, DISABLED, LOADING, PERMIT, Rule, Rules

_LONGEST_TIMES = 120


def describe(rules: Rules) -> list[str]:
    lines = [_describe(rule) for rule in rules.rules if rule.restricts or rule.users or rule.when]
    if rules.unreadable:
        lines.append(_("Could not be read: %(text)s") % {"text": rules.unreadable})
    if rules.notes:
        lines.append(rules.notes)
    if not rules.known:
        lines.append(_("Check the signs"))
    return list(dict.fromkeys(lines))


def _describe(rule: Rule) -> str:
    if rule.reason:
        return _("Closed at times: %(reason)s") % {"reason": rule.reason}
    terms = []
    if not rule.allowed:
        terms.append(_("no parking"))
    if rule.paid:
        terms.append(_("paid"))
    if rule.max_stay_minutes is not None:
        terms.append(_("at most %(minutes)d min") % {"minutes": rule.max_stay_minutes})
    lifted = {"fee": _("free"), "maxstay": _("no time limit")}.get(rule.layer, _("allowed"))
    when = rule.when[:_LONGEST_TIMES] + "…" * (len(rule.when) > _LONGEST_TIMES)
    text = f"{', '.join(terms) or lifted} {when}".strip()
    if rule.from_s or rule.until_s:
        text += " " + _("(on certain dates)")
    if rule.users:
        text = f"{', '.join(map(_user, rule.users))}: {text}"
    return text[0].upper() + text[1:]


def _user(user: str) -> str:
    if user.startswith(PERMIT):
        return _("permit %(zone)s") % {"zone": user.removeprefix(PERMIT).upper()}
    return {DISABLED: _("disabled"), CHARGING: _("charging"), LOADING: _("loading")}.get(user, user)
