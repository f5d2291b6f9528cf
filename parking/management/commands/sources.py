from typing import Any

from django.core.management.base import CommandParser

from parking.importers import undoing
from parking.lib.errors import Refusal
from parking.management.base import FpsCommand, region_called
from parking.models import LastImport, Region, Space


class Command(FpsCommand):
    help = "List a region's sources, undo its last import, or remove one of the city's lists."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--region", required=True, metavar="SLUG")
        action = parser.add_mutually_exclusive_group()
        action.add_argument("--undo", action="store_true", help="take back the last import or removal")
        action.add_argument("--remove", metavar="NAME", help="retire this list's spaces")
        parser.add_argument("--json", action="store_true", help="print the answer as JSON")

    def run(self, **options: Any) -> None:
        region = region_called(options["region"])
        if options["undo"] or options["remove"] is not None:
            answer: dict[str, Any] = _change(region, options["remove"])
            lines = ["{added:,} added, {kept:,} kept, {retired:,} retired".format(**answer)]
        else:
            last = LastImport.objects.filter(region=region).defer("before").first()
            answer = {"sources": _sources(region), "undo": last and str(last)}
            lines = [
                f"{each['name']}: {each['spaces']:,} spaces" + _READ_AGAIN * each["read_again"]
                for each in answer["sources"]
            ] + [f"--undo takes back {last}"] * bool(last)
        if options["json"]:
            self.say_json(answer)
        else:
            self.say("\n".join(lines))


_READ_AGAIN = ". An earlier release read it, and may have dropped rules: import it again."


def _change(region: Region, remove: str | None) -> dict[str, int]:
    if remove is None:
        return undoing.undo_last_import(region)
    present = region.sources.filter(removed=False).order_by("name")
    if source := present.filter(name=remove).first():
        return undoing.remove_source(source)
    raise Refusal(
        f"{region} has no list {remove!r}. Its lists are: {', '.join(map(str, present)) or 'none'}."
    )


def _sources(region: Region) -> list[dict[str, Any]]:
    spaces = region.spaces.filter(retired_at=None)
    mapped = spaces.filter(source=Space.Source.OSM).count()
    return [{"name": Space.Source.OSM.label, "spaces": mapped, "read_again": region.read_again}] + [
        {"name": each.name, "spaces": spaces.filter(dataset=each).count(), "read_again": each.read_again}
        for each in region.sources.filter(removed=False).order_by("id")
    ]
