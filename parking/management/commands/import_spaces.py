from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from parking.importers.city import files, sources
from parking.importers.city.records import Choices
from parking.importers.city.vocabulary import FIELDS, MEANINGS
from parking.lib.errors import Refusal
from parking.management.base import FpsCommand, progress_bar, region_called
from parking.reports.statistics.export import as_csv


class Command(FpsCommand):
    help = "Import a city's own list of spaces into a region, or check how it would be read."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help=str(files.FORMATS))
        parser.add_argument("more", nargs="*", type=Path, metavar="page", help="further pages of a CDS feed")
        target = parser.add_mutually_exclusive_group(required=True)
        target.add_argument("--region", metavar="SLUG")
        target.add_argument("--check", action="store_true", help="only read the file; needs no region")
        parser.add_argument(
            "--source", metavar="NAME", help="the list that this file updates (default: the file's name)"
        )
        parser.add_argument(
            "--crs", default="", metavar="EPSG:N", help='of projected coordinates, or "swapped"'
        )
        parser.add_argument(
            "--column",
            action="append",
            default=[],
            metavar="FIELD=HEADER",
            help=f"fields: {', '.join(FIELDS)}",
        )
        parser.add_argument(
            "--value",
            action="append",
            default=[],
            metavar="VALUE=MEANING",
            help=f"meanings: {', '.join(MEANINGS)}",
        )
        parser.add_argument("--kind", default="", metavar="MEANING", help="of every row, such as disabled")
        parser.add_argument(
            "--skipped", type=Path, metavar="CSV", help="write the skipped rows, with their reasons"
        )
        parser.add_argument("--json", action="store_true", help="print the summary as JSON")

    def prepare(self, **options: Any) -> None:
        if not options["check"]:
            super().prepare(**options)

    def run(self, **options: Any) -> None:
        path, more, values = options["file"], options["more"], dict(map(_value, options["value"]))
        choices = Choices(_columns(options["column"]), values, options["crs"], _kind(options["kind"]))
        if (out := options["skipped"]) and (
            not out.absolute().parent.is_dir() or out.is_dir() or out.absolute() == path.absolute()
        ):
            raise Refusal(f"Cannot write the skipped rows to {out}.")
        with progress_bar() as progress:
            if options["check"]:
                result = sources.check(path, choices, more)
            else:
                name = (options["source"] or path.stem)[:100]
                result = sources.import_spaces(
                    path,
                    region_called(options["region"]),
                    name,
                    choices,
                    progress,
                    named=bool(options["source"]),
                    more=more,
                )
        if out:
            out.write_bytes(as_csv(result.skipped_rows()))
        if options["json"]:
            self.say_json(result.summary())
        else:
            self.say(_in_words(result.summary()))


def _columns(given: list[str]) -> dict[str, list[str]]:
    columns: dict[str, list[str]] = {}
    for text in given:
        name, equals, header = text.partition("=")
        name = {"latitude": "lat", "y": "lat", "longitude": "lon", "x": "lon", "geometry": "position"}.get(
            name := name.strip().lower(), name
        )
        if not equals or name not in FIELDS:
            raise Refusal(f"{text!r} is not FIELD=HEADER with one of these fields: {', '.join(FIELDS)}.")
        columns.setdefault(name, []).extend(filter(None, [header.strip()]))
    return columns


def _value(text: str) -> tuple[str, str]:
    value, equals, meaning = text.rpartition("=")
    if not equals or (meaning := meaning.strip().lower().replace(" ", "_")) not in MEANINGS:
        raise Refusal(f"{text!r} is not VALUE=MEANING with one of these meanings: {', '.join(MEANINGS)}.")
    return value.strip(), meaning


def _kind(text: str) -> str:
    if (kind := text.strip().lower().replace(" ", "_")) and kind not in MEANINGS:
        raise Refusal(f"{text!r} is not one of these kinds: {', '.join(MEANINGS)}.")
    return kind


def _in_words(summary: dict[str, Any]) -> str:
    lines = [f"Rows     {summary['rows']:,}", f"Spaces   {summary['spaces']:,}"]
    lines += [
        "Rules    {paid:,} paid, {limited:,} limited, {banned_at_times:,} banned at times".format(**summary),
        "Kinds    " + (", ".join(f"{count:,} {kind}" for kind, count in summary["kinds"].items()) or "none"),
    ]
    if summary["held_back"]:
        lines.append(
            f"Held     {summary['held_back']:,}, until their texts are explained (see `fps explain`)"
        )
    if "added" in summary:
        lines.append(f"Source   {summary['source']}" + " (new)" * summary["new_source"])
        changes = "{added:,} added, {kept:,} kept, {retired:,} retired, {newly_replaced:,} replaced"
        lines.append(f"Changes  {changes.format(**summary)}")
    lines += [f"Skipped  {count:,}: {reason}" for reason, count in summary["skipped"].items()]
    lines += [
        f"Unread   {header}: {', '.join(map(repr, values))}" for header, values in summary["unread"].items()
    ]
    lines += [f"Column   {name} = {', '.join(headers)}" for name, headers in summary["columns"].items()]
    lines += [
        f"Value    {value!r} = {meaning or 'not known'}" for value, meaning in summary["values"].items()
    ]
    return "\n".join([*lines, *(f"Note     {note}" for note in summary["notes"])])
