"""Failing notifications, in words for staff."""

from fnmatch import fnmatchcase
from typing import Any

from django.conf import settings
from django.utils.translation import gettext_lazy as _

from parking.models import PushFailure
from parking.trips.push import failures, signing

Cause = PushFailure.Cause

_BROWSERS = {
    "https://*.push.apple.com": _("iPhones and Safari"),
    "https://fcm.googleapis.com": _("Chrome and most Android phones"),
    "https://jmt17.google.com": _("Chromium and Chrome's test versions"),
    "https://*.push.services.mozilla.com": "Firefox",
    "https://*.notify.windows.com": _("Edge on Windows"),
}
_WHY_AND_REMEDY: dict[str, tuple[Any, Any]] = {
    Cause.SENDER: (
        _("The service does not accept this server as a sender."),
        _("Check that FPS_CONTACT is a real e-mail address, and that the server's clock is right."),
    ),
    Cause.MESSAGE: (
        _("The service refuses the messages."),
        _(
            "Check that no proxy alters or redirects them. If none does, "
            "report this answer as a fault in FPS."
        ),
    ),
    Cause.BUSY: (
        _("The service is busy or out of order."),
        _("Nothing, unless it lasts for hours: each notification is tried five times."),
    ),
    Cause.UNREACHABLE: (
        _("The server cannot reach the service."),
        _("Check that the server's firewall, proxy and DNS let it call that address."),
    ),
    Cause.UNLISTED: (
        _("A browser named a service that this server may not send to."),
        _(
            "Anyone can name any address. Only if this one belongs to a browser's maker, add it to the "
            "list in FPS_PUSH_SERVICES and restart."
        ),
    ),
}


def foreseen() -> str | None:
    """What may fail, before any driver has tried. The demo serves no phones."""
    if settings.FPS_DEMO or not settings.FPS_PUSH_SERVICES or signing.subject():
        return None
    words = {"trouble": signing.NO_SUBJECT, "remedy": signing.SET_SUBJECT}
    return _("%(trouble)s For whoever runs the server: %(remedy)s") % words


def cards() -> list[dict[str, Any]]:
    return [_card(failure) for failure in failures.current()]


def _card(failure: PushFailure) -> dict[str, Any]:
    why, remedy = _WHY_AND_REMEDY[failure.cause]
    if failure.cause == Cause.SENDER and not signing.subject():
        remedy = signing.SET_SUBJECT
    names = (name for origins, name in _BROWSERS.items() if fnmatchcase(failure.origin, origins))
    return {
        "failure": failure,
        "browsers": next(names, _("an unknown browser")),
        "why": why,
        "remedy": remedy,
    }
