"""Tells a push service who is sending (VAPID, RFC 8292)."""

import re
import time
from email.utils import parseaddr
from functools import lru_cache
from urllib.parse import quote, urlsplit

from django.conf import settings
from django.core import checks
from django.utils.translation import gettext_lazy as _
from py_vapid import Vapid

from parking.models import PushKey

NO_SUBJECT = _(
    "Drivers' notifications name a placeholder as their sender, as this server has no address on a public "
    "domain. A push service may refuse them, and could not tell you why."
)
SET_SUBJECT = _(
    "Set FPS_CONTACT to your e-mail address, or FPS_PUBLIC_URL to the app's address, and restart."
)

# Apple refuses localhost and private names. This domain is public, and reserved, so the mailbox is nobody's.
_PLACEHOLDER = "mailto:fps@example.com"
_DOMAIN = re.compile(r"(?:[a-z0-9-]+\.)+([a-z][a-z0-9-]+)")
_PRIVATE_ENDINGS = {
    *("alt", "arpa", "example", "internal", "invalid", "local", "localhost", "onion", "test"),  # reserved
    *("corp", "home", "intranet", "lan", "localdomain", "private"),  # by custom
}
# Apple asks that a token be reused for an hour or more, and refuses one that lasts over a day.
_REUSE_S = 6 * 3600


def subject() -> str | None:
    """The operator's own address, in a form that Apple accepts. None if the settings hold no such address."""
    mailbox, _, domain = parseaddr(settings.FPS_CONTACT.strip().removeprefix("mailto:"))[1].rpartition("@")
    if mailbox and (domain := _public(domain)):
        return f"mailto:{quote(mailbox, safe='+')}@{domain}"
    hosts = [urlsplit(settings.FPS_PUBLIC_URL).hostname or "", *settings.ALLOWED_HOSTS]
    return next((f"https://{domain}" for host in hosts if (domain := _public(host))), None)


def check_subject(**_: object) -> list[checks.CheckMessage]:
    return [] if subject() else [checks.Warning(str(NO_SUBJECT), hint=str(SET_SUBJECT), id="parking.W001")]


def key() -> Vapid:
    return Vapid.from_pem(_private_pem().encode())


def authorization(origin: str) -> str:
    expires = (int(time.time()) // _REUSE_S + 2) * _REUSE_S
    return _signed(_private_pem(), origin, subject() or _PLACEHOLDER, expires)


@lru_cache(maxsize=64)
def _signed(private_pem: str, origin: str, sender: str, expires: int) -> str:
    claims = {"aud": origin, "sub": sender, "exp": expires}
    return str(Vapid.from_pem(private_pem.encode()).sign(claims)["Authorization"])


def _private_pem() -> str:
    if not (stored := PushKey.objects.first()):
        new = Vapid()
        new.generate_keys()
        stored, _ = PushKey.objects.get_or_create(pk=1, defaults={"private_pem": new.private_pem().decode()})
    return stored.private_pem


def _public(host: str) -> str:
    """The host in ASCII, or nothing if it cannot be a name on the internet."""
    try:
        found = _DOMAIN.fullmatch(host.strip(". ").encode("idna").decode().lower())
    except UnicodeError:
        return ""
    return found[0] if found and found[1] not in _PRIVATE_ENDINGS else ""
