"""Settings whose defaults will do for a trial, and not for drivers. No check here calls another host."""

import re
from urllib.parse import urlsplit

from django.conf import settings
from django.core import checks

from parking.trips.push import signing

_NOT_SENDING = re.compile(r"django\.core\.mail\.backends\.(console|dummy|filebased|locmem)\.")
_DONATED_TILES = re.compile(r"(^|\.)tile\.(openstreetmap|osm)\.org$")


def check_https(**_: object) -> list[checks.CheckMessage]:
    if not _https():
        message = "FPS has no HTTPS address. Without one, a phone gives no position and takes no push."
        hint = (
            "Put an HTTPS proxy in front. Set FPS_PUBLIC_URL to its https:// address, "
            "and FPS_TRUSTED_PROXIES to 1."
        )
        return [checks.Warning(message, hint, id="parking.W002")]
    if not settings.FPS_TRUSTED_PROXIES:
        message = (
            "No proxy is trusted, so FPS cannot tell which calls came by HTTPS, "
            "and all drivers share the proxy's rate limits."
        )
        hint = "Set FPS_TRUSTED_PROXIES to the number of proxies in front."
        return [checks.Warning(message, hint, id="parking.W003")]
    return []


def check_mail(**_: object) -> list[checks.CheckMessage]:
    if not _NOT_SENDING.match(settings.EMAIL_BACKEND):
        return []
    message = "No mail is sent, so reports and alerts reach nobody."
    hint = "Set EMAIL_URL to a mail server, and try it with `fps sendtestemail ADDRESS`."
    return [checks.Warning(message, hint, id="parking.W004")]


def check_contact(**_: object) -> list[checks.CheckMessage]:
    if (signing.subject() or "").startswith("mailto:"):
        return []
    message = "Drivers and push services have no contact to write to, and mail has no real sender."
    hint = "Set FPS_CONTACT to an e-mail address on a public domain."
    return [checks.Warning(message, hint, id="parking.W005")]


def check_tiles(**_: object) -> list[checks.CheckMessage]:
    template = settings.FPS_TILE_URL
    if not template:
        return []
    url = urlsplit(template)
    if _DONATED_TILES.search(url.hostname or ""):
        message = "Maps use OpenStreetMap's own tile servers, which may block a busy site without notice."
        hint = "Set FPS_TILE_URL to a tile service of yours, or to nothing for maps of the region's streets."
        return [checks.Warning(message, hint, id="parking.W006")]
    if not all(re.search(part, template) for part in ("{z}", "{x}", "{-?y}")):
        message = "The tiles' address lacks {z}, {x} or {y}."
    elif url.scheme == "http" and _https():
        message = "The tiles come by plain HTTP, which browsers do not load into an HTTPS page."
    else:
        return []
    hint = "Set FPS_TILE_URL to a template such as https://tiles.example.org/{z}/{x}/{y}.png."
    return [checks.Warning(message, hint, id="parking.W007")]


def _https() -> bool:
    return bool(urlsplit(settings.FPS_PUBLIC_URL).scheme == "https")
