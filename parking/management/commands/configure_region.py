from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import CommandParser

from parking.curb import calendars
from parking.lib.errors import Refusal
from parking.management.base import FpsCommand, region_called
from parking.models.region import CLOCK_SETTINGS, SETTINGS, Region


class Command(FpsCommand):
    help = "Show a region's policy and settings, or change them."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("changes", nargs="*", metavar="NAME=VALUE", help="such as policy=fpa")
        parser.add_argument("--region", required=True, metavar="SLUG")
        parser.add_argument("--json", action="store_true", help="print the settings as JSON")

    def run(self, **options: Any) -> None:
        region = region_called(options["region"])
        changes = dict(map(_parsed, options["changes"]))
        for name, value in changes.items():
            field: Any = Region._meta.get_field(name)
            setattr(region, name, value or ("" if field.blank and not field.null else None))
        try:
            region.full_clean()
        except ValidationError as error:
            causes = (f"{name}: {' '.join(messages)}" for name, messages in error.message_dict.items())
            raise Refusal(" ".join(causes)) from error
        region.save(update_fields=changes)
        if changes.keys() & CLOCK_SETTINGS:
            calendars.apply(region)
        values = {name: getattr(region, name) for name in SETTINGS}
        if options["json"]:
            self.say_json(values)
        else:
            self.say("\n".join(f"{name}={'' if value is None else value}" for name, value in values.items()))


def _parsed(change: str) -> tuple[str, str]:
    name, equals, value = change.partition("=")
    if not equals or name not in SETTINGS:
        raise Refusal(f"{change!r} is not NAME=VALUE with one of these names: {', '.join(SETTINGS)}.")
    choices = [str(choice) for choice, _ in getattr(Region._meta.get_field(name), "choices", None) or ()]
    if choices and value.strip() not in choices:
        raise Refusal(f"{name}: {value.strip()!r} is not one of {', '.join(choices)}.")
    return name, value.strip()
