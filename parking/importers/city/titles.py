"""What a list's name, or its headers, say of all its rows: that they are meters, or bays of one kind."""
# ruff: noqa: E501

import re

from parking.importers.city import headers
from parking.importers.city.vocabulary import MEANINGS, words

_METERS = re.compile(
    r"\b(parking)?meter(s|ed)?(\b|\d)|pay ?(stations?|and display|by phone)|paid (parking|bays|spaces)|ticket ?machine"
    r"|park ?schein|parkuhr|parkautomat|gebu(e)?hrenpflicht|horodateur|parcmetre|payant|parquimetro|zona azul"
)
# Fewer words than a cell may use, as "commercial" or "bus" may as well name a district or a street.
_BAYS = {
    "disabled": MEANINGS["disabled"].replace("invalid|", ""),
    "charging": r"charging|charger|\bev\b|electric vehicle|lade ?(sa(e)?ule|station|punkt)|recharge|\birve\b|recarga",
    "loading": r"loading|lade ?zone|liefer ?zone|livraison|carga (y )?descarga",
    "residents": r"resident(s|es)?\b|permit (bays?|holders?|parking)|(be|an)wohner",
    "reserved": r"taxi|motor ?(cycle|bike|rad)|\bmotos\b|deux roues|car ?(shar|club)|autopartage|wohnmobil",
}  # fmt: skip
# "Bays without loading zones" and "meters and disabled bays" say nothing of every row.
_NOT_ALL = re.compile(
    r"\b(no|non|not|without|except|excl\w*|incl\w*|with|and|general|ohne|mit|inkl|und|sans|hors|avec|et|sin|con|y)\b"
)
_ONE_KIND = r"and unloading|carga y descarga|(with|mit|con) (disab|behind|movilidad|discap)"
_CHARGERS = re.compile(r"(\w+ )?(kw|connectors?( types?)?|stecker\w*|ladepunkte?|ladeleistung|conector(es)?)")


def of_meters(name: str) -> bool:
    text = words(name)
    return bool(_METERS.search(text)) and not re.search(r"\b(non|not|ohne|sans|sin|\d+) meter", text)


def kind_of_bays(name: str, all_headers: list[str]) -> str:
    """The class of user that they are set aside for, if any."""
    text = words(name)
    named = [kind for kind in _BAYS if re.search(_BAYS[kind], text)]
    if named and not _NOT_ALL.search(re.sub(_ONE_KIND, " ", text)):
        return named[0]
    return "charging" if any(_CHARGERS.fullmatch(headers.spelt(each)) for each in all_headers) else ""
