"""Words for staff, who have a form in place of the command's flags and the rules' own names."""

import re
from typing import Any

from django.utils.translation import gettext_lazy

from parking.rules.spans import DAYS

_DAY_NAMES = (
    gettext_lazy("Mo"),
    gettext_lazy("Tu"),
    gettext_lazy("We"),
    gettext_lazy("Th"),
    gettext_lazy("Fr"),
    gettext_lazy("Sa"),
    gettext_lazy("Su"),
)
DAY_CHOICES = list(zip(DAYS, _DAY_NAMES, strict=True))
_NAMES = {
    "general": gettext_lazy("general"),
    "disabled": gettext_lazy("disabled"),
    "charging": gettext_lazy("charging"),
    "loading": gettext_lazy("loading"),
    "residents": gettext_lazy("residents"),
    "removed": gettext_lazy("removed"),
    "out_of_service": gettext_lazy("out of service"),
    "off_street": gettext_lazy("off street"),
    "reserved": gettext_lazy("reserved"),
    "paid": gettext_lazy("paid"),
    "no_parking": gettext_lazy("no parking"),
    "parallel": gettext_lazy("parallel"),
    "diagonal": gettext_lazy("diagonal"),
    "perpendicular": gettext_lazy("perpendicular"),
}
_FIELDS_FOR_FLAGS = {
    r'give --column "lat=(?P<lat>.*)" --column "lon=(?P<lon>.*)"': gettext_lazy(
        "choose “%(lat)s” as the latitude and “%(lon)s” as the longitude"
    ),
    r"(?P<verb>give|with) --crs (?P<crs>swapped|EPSG:\w+)": gettext_lazy(
        "%(verb)s “%(crs)s” as the coordinate system"
    ),
    r"name it \(--source\)": gettext_lazy("upload the file again, and choose that list under “It updates”"),
    r'give --column "ignore=(?P<column>.*)"': gettext_lazy(
        "choose “%(column)s” under “Columns that say nothing of the rules”"
    ),
    r"--infer-spaces": gettext_lazy("“Estimate spaces”"),
}


def named(name: str) -> Any:
    """A kind of space, the meaning of a file's value, or how cars stand."""
    return _NAMES.get(name, name.replace("_", " "))


def for_staff(message: str) -> str:
    for flag, field in _FIELDS_FOR_FLAGS.items():
        for found in re.finditer(flag, message):
            message = message.replace(found[0], field % found.groupdict())
    return message
