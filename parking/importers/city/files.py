"""Opens a city's file by what it holds, not by what it is called."""

import io
import json
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.importers.city import rows
from parking.importers.city.feeds import cds, curblr
from parking.importers.city.feeds.fields import listed
from parking.importers.city.formats import gis, grids
from parking.importers.city.records import (
    MOST_MB,
    MOST_UNPACKED_MB,
    Choices,
    Pick,
    Reading,
    Table,
    within_limit,
)
from parking.lib.errors import Refusal
from parking.models import Region

FORMATS = gettext_lazy("CSV, TSV, xlsx, GeoJSON, zipped Shapefile, GeoPackage, KML, CurbLR or CDS")
_ZIP = (b"PK\3\4", b"PK\5\6")
_JSON = re.compile(r"[\ufeff\s]*(\{|\[\s*[{\]])")


def read(path: Path, choices: Choices, region: Region | None = None, more: Sequence[Path] = ()) -> Reading:
    """`more` are further pages of a CDS feed, in any order. The region helps where a file is ambiguous."""
    if more:
        _within_unpacked_limit(map(_unpacked_size, (path, *more)))
    found = _document([page for each in (path, *more) for page in _pages(each)]) if more else opened(path)
    if isinstance(found, Reading):
        return found
    return rows.interpret(replace(found, name=path.stem), choices, region)


def opened(path: Path, pick: Pick | None = None) -> Table | Reading:
    """Only text and workbooks heed `pick`."""
    with _contents(path) as data:
        if data.startswith(b"SQLite format 3\0"):
            return gis.from_geopackage(path)
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise Refusal(
                _("This is an old or protected Excel file. Save it as .xlsx or CSV, with no password.")
            )
        if data.startswith(b"\0\0\x27\x0a"):
            raise Refusal(_("A Shapefile is several files. Zip the .shp with its .shx, .dbf and .prj."))
        return _archive(data, pick) if data.startswith(_ZIP) else _text(data, pick)


@contextmanager
def _contents(path: Path) -> Iterator[bytes]:
    try:
        within_limit(-(-path.stat().st_size // 2**20), MOST_MB, "MB")
        data = path.read_bytes()
    except OSError as error:
        raise Refusal(
            _("Cannot open %(path)s: %(strerror)s.") % {"path": path, "strerror": error.strerror}
        ) from error
    try:
        yield data
    except (zipfile.BadZipFile, zlib.error, EOFError, UnicodeError, NotImplementedError) as error:
        raise Refusal(
            _("%(name)s is cut short or damaged: %(error)s") % {"name": path.name, "error": error}
        ) from error


def _pages(path: Path) -> list[Any]:
    """The CDS answers in one of several files."""
    with _contents(path) as data:
        if data.startswith(_ZIP):
            with _zip(data) as archive:
                texts = [grids.decoded(archive.read(each)) for each in _ending(_members(archive), ".json")]
        else:
            texts = [grids.decoded(data)]
    try:
        pages = [page for text in texts if _JSON.match(text) for page in listed(_json(text))]
    except Refusal as refusal:
        raise Refusal(f"{path.name}: {refusal}") from refusal
    if not cds.recognises(pages):
        raise Refusal(
            _(
                "%(name)s is not a page of a CDS feed. Only such pages are imported together; "
                "import other files one at a time."
            )
            % {"name": path.name}
        )
    return pages


def _members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    return [each for each in archive.infolist() if not each.is_dir() and "__MACOSX" not in each.filename]


def _unpacked_size(path: Path) -> int:
    with _contents(path) as data:
        if not data.startswith(_ZIP):
            return len(data)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return sum(each.file_size for each in archive.infolist())


def _within_unpacked_limit(sizes: Iterable[int]) -> None:
    within_limit(sum(sizes) // 2**20, MOST_UNPACKED_MB, _("MB once unpacked"))


@contextmanager
def _zip(data: bytes) -> Iterator[zipfile.ZipFile]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _within_unpacked_limit(each.file_size for each in archive.infolist())
        if any(each.flag_bits & 1 for each in archive.infolist()):
            raise Refusal(_("The zip has a password. Upload it without one."))
        for member in archive.infolist():
            _check_size(archive, member)
        yield archive


def _check_size(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    """The reader of workbooks would go on past the size that a member claims."""
    probe = copy(member)
    probe.file_size += 1
    try:
        with archive.open(probe) as file:
            size = sum(map(len, iter(lambda: file.read(2**16), b"")))
    except (OSError, lzma.LZMAError) as error:
        raise zipfile.BadZipFile(error) from error
    if size != member.file_size:
        raise zipfile.BadZipFile(f"Bad size for file {member.filename!r}")


def _ending(members: list[zipfile.ZipInfo], *ends: str) -> list[zipfile.ZipInfo]:
    return [each for each in members if each.filename.lower().endswith(ends)]


def _archive(data: bytes, pick: Pick | None) -> Table | Reading:
    with _zip(data) as archive:
        members = _members(archive)
        if _ending(members, "xl/workbook.xml"):
            return grids.from_workbook(archive, data, pick)
        if _ending(members, ".shp"):
            return gis.from_shapefile(archive)
        if len(documents := _ending(members, ".json")) > 1:
            return _document([_json(grids.decoded(archive.read(each))) for each in documents])
        if len(single := _ending(members, ".csv", ".tsv", ".kml", ".geojson", ".json")) == 1:
            return _text(archive.read(single[0]), pick)
    raise Refusal(
        _("The zip does not hold exactly one file to import. Use %(formats)s.") % {"formats": FORMATS}
    )


def _text(data: bytes, pick: Pick | None) -> Table | Reading:
    text = grids.decoded(data).lstrip("\ufeff")
    start = text[:1000].lstrip()
    if start.startswith("<"):
        return gis.from_kml(re.sub(r"^\s*<\?xml[^>]*>", "", text).encode())
    return _document(_json(text)) if _JSON.match(text) else grids.from_text(text, pick)


def _json(text: str) -> Any:
    try:
        return json.loads(text.lstrip("\ufeff"))
    except (ValueError, RecursionError) as error:
        raise Refusal(_("The JSON is cut short or damaged: %(error)s") % {"error": error}) from error


def _document(document: Any) -> Table | Reading:
    try:
        if cds.recognises(document):
            return cds.read(document)
        if isinstance(document, dict) and curblr.recognises(document):
            return curblr.read(document)
        if isinstance(document, dict) and (
            isinstance(document.get("features"), list) or "geometry" in document
        ):
            return gis.from_geojson(document)
    except (AttributeError, TypeError, KeyError, RecursionError) as error:
        raise Refusal(
            _("The JSON does not have the structure of its format: %(error)s") % {"error": error}
        ) from error
    raise Refusal(_("The file is JSON, but not GeoJSON, CurbLR or CDS."))
