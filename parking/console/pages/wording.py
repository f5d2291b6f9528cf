"""Rewords the importers' advice for staff, who have a form in place of the command's flags."""

import re

_FIELDS_FOR_FLAGS = {
    r'give --column "lat=(.*)" --column "lon=(.*)"': r"choose “\1” as the latitude and “\2” as the longitude",
    r"(give|with) --crs (swapped|EPSG:\w+)": r"\1 “\2” as the coordinate system",
    r"name it \(--source\)": "upload the file again, and choose that list under “It updates”",
    r'give --column "ignore=(.*)"': r"choose “\1” under “Columns that say nothing of the rules”",
    r"--infer-spaces": "“Estimate spaces”",
}


def for_staff(message: str) -> str:
    for flag, field in _FIELDS_FOR_FLAGS.items():
        message = re.sub(flag, field, message)
    return message
