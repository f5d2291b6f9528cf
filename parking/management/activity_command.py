"""What `import_counts`, `import_payments` and `import_stays` share."""

from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from parking.importers.activity import columns, importing, reading, sheets, times
from parking.importers.activity.ids import CityIds
from parking.lib.errors import Refusal
from parking.management.base import FpsCommand, progress_bar, region_called
from parking.reports.statistics.export import as_csv

_OTHER_NAMES = {"latitude": "lat", "y": "lat", "longitude": "lon", "x": "lon", "geometry": "position"}


class ActivityCommand(FpsCommand):
    kind: str

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help=sheets.FORMATS)
        target = parser.add_mutually_exclusive_group(required=True)
        target.add_argument("--region", metavar="SLUG")
        target.add_argument("--check", action="store_true", help="only read the file; needs no region")
        fields = f"fields: {', '.join(columns.FIELDS[self.kind])}"
        parser.add_argument("--column", action="append", default=[], metavar="FIELD=HEADER", help=fields)
        parser.add_argument("--dates", choices=times.ORDERS, default="", help="how to read 01/02/2024")
        parser.add_argument("--crs", default="", metavar="EPSG:N", help="of projected coordinates")
        parser.add_argument(
            "--skipped", type=Path, metavar="CSV", help="write the skipped rows' numbers and reasons"
        )
        parser.add_argument("--json", action="store_true", help="print the summary as JSON")

    def prepare(self, **options: Any) -> None:
        if not options["check"]:
            super().prepare(**options)

    def run(self, **options: Any) -> None:
        path, out = options["file"], options["skipped"]
        choices = columns.Choices(self._columns(options["column"]), options["dates"], options["crs"])
        if out and (not out.absolute().parent.is_dir() or out.is_dir() or out.resolve() == path.resolve()):
            raise Refusal(f"Cannot write the skipped rows to {out}.")
        region = None if options["check"] else region_called(options["region"])
        with progress_bar() as progress:
            progress("Reading the file", 0)
            ids = CityIds(region) if region else None
            try:
                sheet = sheets.opened(path, self.kind, choices.columns, ids or ())
                found = reading.read(sheet, self.kind, choices, region, ids)
            except Refusal as refusal:
                raise Refusal(f"{refusal} {refusal.facts.get('flag', '')}".strip()) from refusal
            del sheet, ids
            source = region and importing.save(region, found, path.name, progress=progress)
        if out:
            out.write_bytes(as_csv(importing.skipped_rows(found)))
        summary = importing.summary(found) | {"import": source and source.pk}
        if options["json"]:
            self.say_json(summary)
        else:
            self.say(_in_words(summary, options["region"]))

    def _columns(self, given: list[str]) -> dict[str, str]:
        chosen, fields = {}, columns.FIELDS[self.kind]
        for text in given:
            name, equals, header = text.partition("=")
            name = _OTHER_NAMES.get(name := name.strip().lower(), name)
            if not equals or name not in fields:
                raise Refusal(f"{text!r} is not FIELD=HEADER with one of these fields: {', '.join(fields)}.")
            chosen[name] = header.strip()
        return chosen


def _in_words(summary: dict[str, Any], slug: str | None) -> str:
    lines = [f"Rows     {summary['rows']:,}", f"Used     {summary['used']:,}"]
    lines += [f"Skipped  {count:,}: {reason}" for reason, count in summary["skipped"].items()]
    lines += ["Days     {first_day} to {last_day}".format(**summary)] * bool(summary["first_day"])
    lines += [f"Dates    {summary['dates']}"] * bool(summary["dates"])
    lines += [f"Column   {name} = {header}" for name, header in summary["columns"].items()]
    lines += [f"Note     {note}" for note in summary["notes"]]
    lines += [f"Undo     fps activity --region {slug} --undo {summary['import']}"] * bool(summary["import"])
    return "\n".join(lines)
