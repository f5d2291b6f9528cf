"""A row of price advice, in words for staff and in columns for a spreadsheet."""

from collections.abc import Iterator

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.curb import face_names
from parking.models import Region
from parking.occupancy.evidence import Basis
from parking.reports.curb.band_terms import FREE, SEVERAL
from parking.reports.curb.price_advice import STEPS, UNSAID, Advice, Row, Verdict, hourly, percent
from parking.rules import money, price_words

VERDICTS = {
    Verdict.UP: gettext_lazy("Up a step"),
    Verdict.DOWN_TWO: gettext_lazy("Down two steps"),
    Verdict.DOWN: gettext_lazy("Down a step"),
    Verdict.KEEP: gettext_lazy("Unchanged"),
    Verdict.WAITING: gettext_lazy("Awaiting new evidence"),
    Verdict.THIN: gettext_lazy("Evidence too thin"),
}
_FEES = {FREE: "free", SEVERAL: "several", UNSAID: "unknown"}


def price_today(row: Row, currency: str) -> str:
    if row.tariff:
        return price_words.rate(row.tariff, currency)
    words = {FREE: _("Free of charge"), SEVERAL: _("Several prices"), UNSAID: _("Not known")}
    return words.get(row.fee, _("Paid, rate not known"))


def outcome(row: Row, currency: str) -> str:
    """The advised price, or why there is none."""
    if row.advised:
        return price_words.rate(row.advised, currency)
    if row.verdict == Verdict.THIN:
        return _("No advice")
    if row.verdict == Verdict.WAITING:
        return _("No advice until these hours are recorded at the new price")
    if row.verdict == Verdict.KEEP:
        return _("As today")
    if row.fee == FREE:
        return _("Full enough to consider a fee") if row.verdict == Verdict.UP else _("Free already")
    if row.fee == UNSAID and row.verdict == Verdict.UP:
        return _("Raise the fee, or consider one if there is none")
    if row.fee == UNSAID:
        return _("Lower the fee, if there is one")
    if row.fee != SEVERAL and not row.tariff:
        return _("No amount without today's rate")
    if hourly(row.tariff, currency) is None:
        return _("No single hourly rate to change")
    return _("At the lowest price already")


def table(region: Region, advice: Advice, chosen: np.ndarray) -> Iterator[tuple[object, ...]]:
    yield (
        *("face", "street", "days", "from_hour", "until_hour", "spaces", "occupancy", "low", "high", "basis"),
        *("firm_hours", "advice", "steps", "fee", "price_per_hour", "advised_per_hour", "currency"),
    )
    face_ids = np.unique(chosen["face_id"]).tolist()
    names = dict(zip(face_ids, face_names.of(region, face_ids), strict=True))
    shares = np.column_stack([percent(chosen[name]) / 100 for name in ("occupancy", "low", "high")])
    for row, figures in zip(advice.rows(chosen), shares.tolist(), strict=True):
        rate, new = (hourly(tariff, region.currency) for tariff in (row.tariff, row.advised or row.tariff))
        currency = (row.tariff and row.tariff.currency) or region.currency
        yield (
            *(row.face_id, names[row.face_id], "weekend" if row.band.weekend else "weekdays", *row.band[1:]),
            row.spaces,
            *(f"{share:.3f}" for share in figures),
            *(Basis(row.basis).name.lower(), row.hours, row.verdict.name.lower(), STEPS.get(row.verdict)),
            *(_FEES.get(row.fee, "paid"), rate, new if row.verdict in STEPS else None),
            "" if currency == money.NO_CURRENCY else currency,
        )
