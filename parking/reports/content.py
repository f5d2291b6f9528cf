"""One report as an e-mail, on the curb and then the app: HTML with inline pictures, text, and a CSV."""

from collections.abc import Callable
from datetime import timedelta
from email.mime.image import MIMEImage
from email.mime.multipart import MIMEMultipart
from email.mime.text import MIMEText
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import translation

from parking.models import Delivery, Subscription
from parking.reports.curb.council import pictures
from parking.reports.curb.council.report import Report
from parking.reports.statistics import chart_png, charts, export
from parking.reports.statistics.figures import FIGURES, Figure, Statistics
from parking.reports.statistics.periods import DAY, Period, containing

_CHARTS = ("outcomes", "occupancy_percent")
_TREND = timedelta(weeks=8)


def link(path: str) -> str:
    return (settings.FPS_PUBLIC_URL or "http://127.0.0.1:8000") + path


def one_line(text: str) -> str:
    return " ".join(text.split())


@translation.override("en")
def message(delivery: Delivery) -> EmailMessage:
    recipient, period = delivery.recipient, containing(delivery.first_day, delivery.frequency)
    subscription, images = recipient.subscription, list[MIMEImage]()

    def attached(png: bytes) -> str:
        images.append(image := MIMEImage(png, "png"))
        image["Content-ID"], image["Content-Disposition"] = f"<chart{len(images)}@fps>", "inline"
        return f"cid:chart{len(images)}@fps"

    unsubscribe = link(reverse("unsubscribe", args=[recipient.token]))
    context = _context(subscription, period, delivery.frequency, attached) | {"unsubscribe": unsubscribe}
    parts = [
        MIMEText(render_to_string(f"email/report.{suffix}", context), kind, "utf-8")
        for suffix, kind in (("txt", "plain"), ("html", "html"))
    ]
    headers = {
        "List-Unsubscribe": f"<{unsubscribe}>",
        "List-Unsubscribe-Post": "List-Unsubscribe=One-Click",
        # The same on each try, so that mail programs can tell a repeat.
        "Message-ID": f"<report.{delivery.pk}.{recipient.added_at.timestamp():.0f}@fps>",
    }
    mail = EmailMessage(one_line(f"{subscription.name}: {period}"), to=[recipient.email], headers=headers)
    alternatives = MIMEMultipart("alternative", _subparts=parts)
    mail.attach(MIMEMultipart("related", _subparts=[alternatives, *images], type="multipart/alternative"))
    table = export.as_csv(export.over_time(*_scopes(subscription, period)))
    mail.attach(f"parking-{period.first_day}.csv", table.decode(), "text/csv")
    return mail


@translation.override("en")
def preview(subscription: Subscription, period: Period) -> str:
    context = _context(subscription, period, subscription.frequency, pictures.data_url)
    return render_to_string("email/report.html", context | {"unsubscribe": "#"})


def change(figure: Figure, now: float | None, before: float | None) -> str:
    if now is None or before is None:
        return "–"
    if figure.unit == "%":
        return f"{now - before:+.1f} points"
    return f"{now / before - 1:+.0%}" if before else "from 0" if now else "+0%"


def _scopes(subscription: Subscription, period: Period) -> list[Statistics]:
    zones = [Statistics(subscription.region, zone, period) for zone in subscription.zones.all()]
    return zones or [Statistics(subscription.region, None, period)]


def _context(
    subscription: Subscription, period: Period, frequency: str, source: Callable[[bytes], str]
) -> dict[str, Any]:
    earlier, sections = containing(period.first_day - DAY, frequency), list[dict[str, Any]]()
    reports = [Report(each.region, each.zone, period, _TREND) for each in _scopes(subscription, period)]
    curb = [(report, pictures.shown(report, source) if report.measured else {}) for report in reports]
    for scope, before in zip(_scopes(subscription, period), _scopes(subscription, earlier), strict=True):
        if not any(each.totals[key] for each in (scope, before) for key in ("requests", "parked")):
            sections.append({"name": scope.name})
            continue
        pairs = [(figure, scope.totals[key], before.totals[key]) for key, figure in FIGURES.items()]
        sections.append(
            {
                "name": scope.name,
                "rows": [
                    (f.label, f.shown(now), f.shown(then), change(f, now, then)) for f, now, then in pairs
                ],
                "charts": [
                    (charts.CHARTS[name].title, source(chart_png.png(name, scope))) for name in _CHARTS
                ],
            }
        )
    return {
        "title": subscription.name,
        "period": str(period),
        "earlier": str(earlier),
        "curb": curb,
        "sections": sections,
        "demo": settings.FPS_DEMO,
    }
