"""Public holidays by country and subdivision, from the `holidays` package."""

from datetime import date
from functools import cache, lru_cache
from typing import NamedTuple

from django.utils.translation import gettext as _

# The package lists these under a country, but a place in them has a country code of its own.
_OVERSEAS = {
    "FR": {"971", "972", "973", "974", "976", "BL", "MF", "NC", "PF", "PM", "TF", "WF"},
    "US": {"AS", "GU", "MP", "PR", "UM", "VI"},
}


class _Year(NamedTuple):
    everywhere: frozenset[date]
    somewhere: frozenset[date]


def has_calendar(country: str) -> bool:
    return country in _supported()


def subdivisions(country: str) -> dict[str, str]:
    """Each code with its name, or with itself where the package has none."""
    import holidays

    if not has_calendar(country):
        return {}
    aliases = holidays.country_holidays(country).get_subdivision_aliases()
    return {code: max(aliases.get(code) or [code], key=len) for code in _supported()[country]}


def subdivision_code(country: str, text: str) -> str:
    """From a code in any case, with or without the country's, or from a name. Raises ValueError."""
    import holidays

    if not (codes := _supported().get(country)):
        raise ValueError(
            _("No subdivisions are known for %(country)s. Leave it empty.")
            % {"country": country or "this place"}
        )
    names = holidays.country_holidays(country).subdivisions_aliases | {code: code for code in codes}
    wanted = text.strip().casefold().removeprefix(f"{country.casefold()}-")
    if found := next((code for name, code in names.items() if name.casefold() == wanted), None):
        return found
    raise ValueError(
        _("%(text)s is not a subdivision of %(country)s. Use one of %(codes)s.")
        % {"text": repr(text), "country": country, "codes": ", ".join(codes)}
    )


def is_holiday(day: date, country: str, subdivision: str) -> bool | None:
    """None if that depends on a subdivision that is not known. Observed days count."""
    year = _year(country, subdivision, day.year)
    return day in year.everywhere or (None if day in year.somewhere else False)


@cache
def _supported() -> dict[str, list[str]]:
    import holidays  # slow to load, and most processes never meet a holiday rule

    return holidays.list_supported_countries(include_aliases=False)


@lru_cache(maxsize=256)
def _year(country: str, subdivision: str, year: int) -> _Year:
    import holidays

    codes = _supported()[country]
    possible = [subdivision] if subdivision in codes else [None, *set(codes) - _OVERSEAS.get(country, set())]
    each = [frozenset(holidays.country_holidays(country, code, year)) for code in possible]
    return _Year(frozenset.intersection(*each), frozenset.union(*each))
