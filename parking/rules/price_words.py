"""A tariff as a driver would read it on a meter."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from parking.rules import money
from parking.rules.gist import Said
from parking.rules.spans import DAY_MINUTES
from parking.rules.tariff import Step, Tariff


def of_rule(rule: Said, currency: str) -> str:
    """Empty if it has no price."""
    if not (rule.tariff and rule.tariff.sound and rule.allowed):
        return ""
    text = rate(rule.tariff, currency)
    return _("%(rate)s, unless another price is given") % {"rate": text} if rule.price_varies else text


def rate(tariff: Tariff, currency: str) -> str:
    """`currency` is the region's."""
    currency, parts = tariff.currency or currency, list[str]()
    for step, following in zip(tariff.steps, [*tariff.steps[1:], None], strict=False):
        if following:
            text = _lasting(step, following.from_minute - step.from_minute, currency)
        else:
            text = _step(step, currency)
        if parts:
            text = _("then %(rate)s") % {"rate": text}
        elif step.from_minute:
            text = _("%(rate)s after %(time)s") % {"rate": text, "time": length(step.from_minute)}
        parts.append(text)
    if tariff.cap is not None:
        cap = _per(money.written(tariff.cap, currency), tariff.cap_minutes)
        parts.append(_("at most %(rate)s") % {"rate": cap})
    return ", ".join(parts)


def length(minutes: int) -> str:
    if minutes % 60 or not minutes:
        text, count = ngettext("%(count)d minute", "%(count)d minutes", minutes), minutes
    elif minutes % DAY_MINUTES or minutes == DAY_MINUTES:
        count = minutes // 60
        text = ngettext("%(count)d hour", "%(count)d hours", count)
    else:
        count = minutes // DAY_MINUTES
        text = ngettext("%(count)d day", "%(count)d days", count)
    return text % {"count": count}


def _lasting(step: Step, minutes: int, currency: str) -> str:
    once = step.amount and step.per_minutes == step.increment_minutes >= minutes
    price = money.written(step.amount, currency) if once else _step(step, currency)
    return _("%(rate)s for %(time)s") % {"rate": price, "time": length(minutes)}


def _step(step: Step, currency: str) -> str:
    if not step.amount:
        return _("free")
    text = _per(money.written(step.amount, currency), step.per_minutes)
    if step.increment_minutes == 1:
        return text
    if step.increment_minutes == step.per_minutes:
        return _("%(rate)s or part of it") % {"rate": text}
    return _("%(rate)s (sold as %(time)s at a time)") % {"rate": text, "time": length(step.increment_minutes)}


def _per(amount: str, minutes: int) -> str:
    texts = {
        1: _("%(amount)s per minute"),
        60: _("%(amount)s per hour"),
        DAY_MINUTES: _("%(amount)s per day"),
    }
    return texts.get(minutes, _("%(amount)s per %(time)s")) % {"amount": amount, "time": length(minutes)}
