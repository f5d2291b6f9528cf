"""Rules as CDS 1.1 policies, of which the first that fits holds."""

import json
import uuid
from calendar import monthrange
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from parking.rules import cds_cases, cds_rates, cds_timetable, spans
from parking.rules.cds_cases import Case, Terms, periods_of
from parking.rules.named_periods import PUBLIC_HOLIDAYS
from parking.rules.rule import CHARGING, DISABLED, LOADING, Rules
from parking.rules.spans import Span

PAID, CHECK_THE_SIGNS = "paid", "Check the signs."
_CLASSES = {DISABLED: "accessible", CHARGING: "electric", LOADING: "delivery"}
_NAMESPACE = uuid.UUID("6f1d6a0e-5c0b-4f0e-9d55-0c2f6b1c7a11")


def of(
    rules: Rules, time_zone: str, hourly_rate: int | None, currency: str = "XXX"
) -> dict[uuid.UUID, dict[str, Any]]:
    """By ids that follow from their content, so that an id never changes its meaning."""
    layers = cds_cases.layers_of(rules, time_zone)
    contents = [
        {"rules": [_rule(case, hourly_rate, currency)]} | times
        for case in cds_cases.crossed(layers) or cds_timetable.cases_of(layers)
        for times in _times(case)
    ]
    policies = [{"priority": priority} | content for priority, content in enumerate(contents, 1)]
    if not rules.known:
        policies[-1]["description"] = f"{CHECK_THE_SIGNS} {rules.notes}".strip()
    return {uuid.uuid5(_NAMESPACE, json.dumps(policy, sort_keys=True)): policy for policy in policies}


def _rule(case: Case, hourly_rate: int | None, currency: str) -> dict[str, Any]:
    terms = case.terms
    allowed = terms.allowed and terms.max_stay_minutes != 0
    rule: dict[str, Any] = {
        "activity": "no parking" if not allowed else "loading" if case.users == {LOADING} else "parking"
    }
    if case.users:
        rule["user_classes"] = sorted(_CLASSES.get(user, user) for user in case.users)
    if allowed and terms.max_stay_minutes:
        rule |= {"max_stay": terms.max_stay_minutes, "max_stay_unit": "minute"}
    if allowed and terms.paid:
        rule |= {"name": PAID} | _price(terms, hourly_rate, currency)
    return rule


def _price(terms: Terms, hourly_rate: int | None, currency: str) -> dict[str, Any]:
    if terms.tariff and terms.tariff.currency in ("", currency):
        return cds_rates.of(terms.tariff, currency, terms.max_stay_minutes)
    if terms.tariff:
        return {"description": f"A fee is due, in {terms.tariff.currency}."}
    if hourly_rate:
        return {"rate": [{"rate": hourly_rate, "rate_unit": "hour"}]}
    return {"description": "A fee is due; its rate is not known."}


def _times(case: Case) -> Iterator[dict[str, Any]]:
    """An exception is a time span of its own and suspends its whole policy, so there may be several."""
    by_exceptions: dict[tuple[str, ...], list[dict[str, Any]]] = defaultdict(list)
    for span in case.spans:
        outside = (name for name, within in periods_of(span).items() if not within)
        by_exceptions[(*outside, *case.outside)] += _time_spans(span)
    for names, times in by_exceptions.items():
        listed = (times if all(times) else []) + [_period(name, excepted=True) for name in names]
        yield {"time_spans": listed} if listed else {}


def _period(name: str, *, excepted: bool) -> dict[str, Any]:
    return {
        "designated_period": "holidays" if name == PUBLIC_HOLIDAYS else name,
        "designated_period_except": excepted,
    }


def _time_spans(span: Span) -> Iterator[dict[str, Any]]:
    fields: dict[str, Any] = {}
    if span.days != spans.EVERY_DAY:
        fields["days_of_week"] = [
            ("mon", "tue", "wed", "thu", "fri", "sat", "sun")[day] for day in sorted(span.days)
        ]
    if span.start_minute:
        fields["time_of_day_start"] = spans.clock(span.start_minute)
    if span.end_minute < spans.DAY_MINUTES:
        fields["time_of_day_end"] = spans.clock(span.end_minute)
    for name, within in periods_of(span).items():
        if within:
            fields |= _period(name, excepted=False)
    fields |= {
        name: round(at_s * 1000)
        for name, at_s in (("start_date", span.from_s), ("end_date", span.until_s))
        if at_s
    }
    months = defaultdict(list)  # by their chosen days; none for the whole month
    for month in range(1, 13):
        if days := tuple(sorted(day for each, day in span.dates if each == month)):
            months[() if len(days) == monthrange(2000, month)[1] else days].append(month)
    for days, alike in months.items():
        yield (
            fields
            | ({"months": alike} if len(alike) < 12 else {})
            | ({"days_of_month": list(days)} if days else {})
        )
