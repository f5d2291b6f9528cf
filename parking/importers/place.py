"""The time zone, country, subdivision and driving side of a place."""

from functools import cache
from importlib import resources
from zoneinfo import available_timezones

from babel.numbers import get_territory_currencies
from django.utils.translation import gettext as _

from parking.lib.errors import Refusal
from parking.lib.geo import Box
from parking.rules import uk_nations
from parking.rules.clock import Clock

# ISO 3166-1 codes of the countries and territories that drive on the left.
_LEFT_HAND_TRAFFIC = """
    AG AI AU BB BD BM BN BS BT BW CC CK CX CY DM FJ FK GB GD GG GS GY HK ID IE IM IN JE JM JP KE KI KN KY LC
    LK LS MO MS MT MU MV MW MY MZ NA NF NP NR NU NZ PG PK PN SB SC SG SH SR SZ TC TH TK TL TO TT TV TZ UG VC
    VG VI WS ZA ZM ZW
"""
# The time zones that lie within one subdivision.
_SUBDIVISIONS = {
    "America/Anchorage": "AK",
    "America/Detroit": "MI",
    "America/Indiana": "IN",
    "America/Juneau": "AK",
    "America/Kentucky/Monticello": "KY",
    "America/Moncton": "NB",
    "America/North_Dakota": "ND",
    "America/Phoenix": "AZ",
    "America/Regina": "SK",
    "America/St_Johns": "NL",
    "America/Vancouver": "BC",
    "America/Whitehorse": "YT",
    "Atlantic/Azores": "20",
    "Atlantic/Canary": "CN",
    "Atlantic/Madeira": "30",
    "Australia/Adelaide": "SA",
    "Australia/Brisbane": "QLD",
    "Australia/Broken_Hill": "NSW",
    "Australia/Darwin": "NT",
    "Australia/Hobart": "TAS",
    "Australia/Melbourne": "VIC",
    "Australia/Perth": "WA",
    "Pacific/Chatham": "CIT",
    "Pacific/Honolulu": "HI",
}
_AROUND_CANBERRA = Box(148.7, -36.0, 149.45, -35.05)


def clock_at(lat: float, lon: float, time_zone: str | None = None) -> Clock:
    import tzfpy  # loads the world's borders, which only an import needs

    found = tzfpy.get_tz(lon, lat) or "UTC"
    if time_zone is not None and time_zone not in available_timezones():
        raise Refusal(
            _("%(time_zone)s is not a time zone. Use an IANA name such as %(found)s.")
            % {"time_zone": repr(time_zone), "found": found}
        )
    country = _countries().get(found, "")
    return Clock(time_zone or found, country, lat, lon, _subdivision(found, country, lat, lon))


def drives_on_left(country: str) -> bool:
    return country in _LEFT_HAND_TRAFFIC.split()


def currency(country: str) -> str:
    """XXX, which is ISO 4217 for none, where staff have to set it."""
    in_use = get_territory_currencies(country)
    return min(in_use, key=lambda code: not code.startswith(country), default="XXX")


def _subdivision(time_zone: str, country: str, lat: float, lon: float) -> str:
    """Nothing, unless the place leaves no doubt."""
    if country == "GB":
        return uk_nations.nation_at(lat, lon)
    if time_zone == "Australia/Sydney":  # it has the capital's territory too
        west, south, east, north = _AROUND_CANBERRA
        return "" if west < lon < east and south < lat < north else "NSW"
    return _SUBDIVISIONS.get(time_zone) or _SUBDIVISIONS.get(time_zone.rpartition("/")[0], "")


@cache
def _countries() -> dict[str, str]:
    table = (resources.files("tzdata.zoneinfo") / "zone.tab").read_text(encoding="utf-8")
    rows = (line.split("\t") for line in table.splitlines() if line and not line.startswith("#"))
    return {row[2]: row[0] for row in rows}
