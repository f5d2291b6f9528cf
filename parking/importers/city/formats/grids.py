"""CSV, TSV and xlsx, as people really save them."""

import codecs
import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from django.utils.translation import gettext

from parking.importers.city.records import MOST_CELLS, MOST_ROWS, Pick, Table, within_limit
from parking.lib.errors import Refusal

_DELIMITERS = ",;\t|"
_SAMPLE_ROWS, _ROWS_TO_PICK_BY = 60, 2000
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "mac_roman"]
# What pasted text and East Asian keyboards bring: odd spaces, invisible marks and full-width ASCII.
# NFKC would go too far, and turn "1½ hours" into "11/2 hours".
_LOOKALIKES: dict[int, int | None] = {
    **dict.fromkeys([0xA0, *range(0x2000, 0x200B), 0x202F, 0x205F, 0x3000], ord(" ")),
    **dict.fromkeys([0xAD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF]),
    **{code + 0xFEE0: code for code in range(0x21, 0x7F)},
}


def decoded(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    for zeros, encoding in ((data[1:200:2], "utf-16-le"), (data[:200:2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return data.decode(encoding)
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        data = data.removeprefix(codecs.BOM_UTF8)
        return data.decode(_code_page(data), errors="replace")


def _code_page(data: bytes) -> str:
    """Western Europe's, unless the text makes poor sense in it. Detectors often mistake it."""
    from charset_normalizer import from_bytes

    sample = b" ".join(
        dict.fromkeys(re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", data[:2_000_000]))
    )[:20_000]
    western = sample.decode("cp1252", errors="replace")
    if not re.search(
        r"\ufffd|[A-Za-z][^\w\s’´°²³–—…“”»«·]+[a-z]|[a-z][³¹¾ø][a-z].*[³¹¾]|[À-ÿ]{4}|[a-z][ŠŸƒˆŒ]", western
    ):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=_CODE_PAGES[1:], threshold=0.5).best()
    return best.encoding if best else "cp1252"


def from_text(text: str, pick: Pick | None = None) -> Table:
    if "\0" in text:
        raise Refusal(gettext("The file holds binary data in no format that can be imported."))
    csv.field_size_limit(50_000_000)
    hint = re.match(r'"?sep=(.)"?\r?\n', text)
    text = text[hint.end() :] if hint else text
    delimiter = hint[1] if hint else max(_DELIMITERS, key=lambda each: _evenness(text[:200_000], each))
    within_limit(text.count(delimiter), MOST_CELLS, "cells")
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    try:
        return _table(reader, pick, delimiter)
    except csv.Error as error:
        raise Refusal(
            gettext("Line %(line_num)s cannot be read: %(error)s.")
            % {"line_num": reader.line_num, "error": error}
        ) from error


def _lines(text: str) -> Iterator[str]:
    """A piece at a time, as StringIO takes four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 2**20) + 1 or len(text)
        yield from io.StringIO(text[start:end], newline="")
        start = end


def _evenness(sample: str, delimiter: str) -> tuple[float, int]:
    """How many rows agree on a width, the header among them. Decimal commas never split a header."""
    rows = list(islice(csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter), _SAMPLE_ROWS))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0, 0
    width, count = widths.most_common(1)[0]
    return count + any(len(row) == width and _wordy(row) for row in rows[:10]) / 2, width


def from_workbook(archive: zipfile.ZipFile, data: bytes, pick: Pick | None = None) -> Table:
    """The sheet with the most rows."""
    from python_calamine import CalamineError, CalamineWorkbook

    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            xml = archive.read(name)  # a single far-off cell would make the reader fill all before it
            letters = max((len(c), c) for c in {b"A", *re.findall(rb"\sr=[\"']([A-Z]+)\d", xml)})[1]
            columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
            within_limit(
                columns * max(map(int, {b"1", *re.findall(rb"\sr=[\"'][A-Z]*(\d{1,9})", xml)})),
                MOST_CELLS,
                "cells",
            )
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheet = max(map(book.get_sheet_by_name, book.sheet_names), key=lambda each: each.height)
        lines = ([text_of(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False))
        return replace(_table(lines, pick), typed=True)
    except (CalamineError, ValueError) as error:
        raise Refusal(gettext("The workbook cannot be read: %(error)s") % {"error": error}) from error


def text_of(value: Any) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return _plain(str(value).replace("\0", "").encode(errors="replace").decode())


def _plain(text: str) -> str:
    return (text if text.isascii() else text.translate(_LOOKALIKES)).strip()


def _table(lines: Iterable[list[str]], pick: Pick | None, delimiter: str = "") -> Table:
    numbered = ((number, line) for number, line in enumerate(lines, 1) if any(map(_plain, line)))
    first = [(number, list(map(_plain, line))) for number, line in islice(numbered, _ROWS_TO_PICK_BY)]
    at = _header_row([line for _, line in first])
    headers, first = distinct(first[at][1]), first[at + 1 :]
    padding = [""] * len(headers)
    sample = Table(headers, [(line + padding)[: len(headers)] for _, line in first], [n for n, _ in first])
    table = Table(pick(sample) if pick else headers, [], [])
    kept, line = [headers.index(header) for header in table.headers], padding
    shared: dict[str, str] = {}  # most cells repeat, and one copy of each is enough
    for number, line in chain(first, numbered):
        cells = line if len(line) >= len(headers) else line + padding
        table.rows.append(
            [shared.setdefault(text, text) if len(text := _plain(cells[each])) < 9 else text for each in kept]
        )
        table.numbers.append(number)
        within_limit(len(table.rows), MOST_ROWS, "rows")
        within_limit(len(headers) * len(table.rows), MOST_CELLS, "cells")
    if delimiter and any(cell.count("\n") > 2 and cell.count(delimiter) > 2 * len(headers) for cell in line):
        raise Refusal(
            gettext("Row %(numbers)s opens a quotation mark that is never closed.")
            % {"numbers": table.numbers[-1]}
        )
    return table


def _header_row(rows: list[list[str]]) -> int:
    if not rows:
        raise Refusal(gettext("The file is empty."))
    filled = [sum(map(bool, row)) for row in rows[:_SAMPLE_ROWS]]
    at = next(
        (at for at, count in enumerate(filled[:20]) if count >= 0.8 * max(filled) and _wordy(rows[at])), None
    )
    if at is None:
        at = next((at for at, count in enumerate(filled[:20]) if count > 1 and _wordy(rows[at])), None)
    if at is None:
        raise Refusal(
            gettext("The file has no row of headers. Add one that names the columns, such as lat and lon.")
        )
    return at


def _wordy(row: list[str]) -> bool:
    """Whether it could be a row of headers."""
    cells = [cell.strip() for cell in row if cell.strip()]
    return sum(bool(re.fullmatch(r"[-+(\d.,\s)]+|\w+ ?\(+-?\d.*", cell)) for cell in cells) <= len(cells) // 8


def distinct(headers: Iterable[str]) -> list[str]:
    seen, named = Counter[str](), []
    for number, header in enumerate(headers, 1):
        name = " ".join(header.split()) or f"column {number}"
        seen[name] += 1
        named.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return named
