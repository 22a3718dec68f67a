"""The cells of a CSV, TSV or xlsx file, before any meaning is given to them."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

from emberflow.errors import InputError
from emberflow.inputs.numbers import read_number
from emberflow.inputs.text import decode, read_bytes

_MAX_MEGABYTES = 50
_MAX_UNPACKED_MEGABYTES = 200
_MAX_ROWS = 400_000
_SAMPLE_LINES = 200
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
# East Asian keyboards type full-width forms of ASCII; web pages add zero-width spaces.
_PLAIN_FORMS = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {0x200B: None}
# Besides comments, the records that open and close a flat file are no part of its table.
_COMMENT = re.compile(r"[\s\"]*(#\s+[^\s,;]|##|#\s*$|```|(HDR|FTR|<EOF>)\"?(,[^,]*)?,*$)")
_UNIT_AFTER_COMMA = re.compile(r"[^,]+, ?(?:in )?(?:[kMG]?Wh?|\S+/[kM]Wh|%|p\.?u\.?)", re.IGNORECASE)

Cell = str | float


class Row(NamedTuple):
    """The cells of a row that is not empty, and its number as an editor shows it."""

    number: int
    cells: list[Cell]


@dataclass(frozen=True)
class Grid:
    """One sheet. `delimiter` is "" for a workbook and for text with one column."""

    label: str
    rows: list[Row]
    delimiter: str = ""
    comments: Sequence[str] = ()


def read_grids(path: Path) -> list[Grid]:
    """The visible sheets of a workbook, or the one sheet of a text file."""
    content = read_bytes(path, max_megabytes=_MAX_MEGABYTES)
    if content.startswith(_OLD_EXCEL_MARK):
        raise InputError(f"{path}: this is an old or password-protected workbook. Save it as .xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        return _read_workbook(content, path)
    return [_read_text(decode(content, path), str(path))]


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return isinstance(cell, float) or any(read_number(cell, mark) is not None for mark in ".,")


def _read_text(text: str, label: str) -> Grid:
    lines = text.split("\n")
    comments = dict.fromkeys(filter(_COMMENT.match, lines), "")
    lines = list(map(comments.get, lines, lines))  # blanked rather than dropped, to keep the row numbers
    if declared := re.fullmatch(r'"?sep=([^"])"?\W*', lines[0], re.IGNORECASE):
        delimiter, lines[0] = declared[1], ""
    else:
        delimiter = _delimiter(list(islice(filter(str.strip, lines), _SAMPLE_LINES)))
    rows = _rows(_records(lines, delimiter, label), label)
    # A spreadsheet that expected another delimiter saves each line as one quoted cell.
    if len(rows) > 1 and all(len(row.cells) == 1 and ',"' in str(row.cells[0]) for row in rows):
        rows = _rows(((row.number, next(csv.reader([str(row.cells[0])]))) for row in rows), label)
    return Grid(label, rows, delimiter, list(comments))


def _delimiter(sample: list[str]) -> str:
    unquoted = [re.sub(r'"[^"]*"', "", line).strip(" ") for line in sample]
    # Beside another delimiter commas are part of the numbers, unless that one only parts words, as in BZN|NL.
    for delimiter in ";\t|":
        parted = [line for line in unquoted if delimiter in line]
        parts_numbers = any(is_number(cell) for line in parted for cell in line.split(delimiter))
        if len(parted) > len(sample) / 2 and (parts_numbers or not all("," in line for line in parted)):
            return delimiter
    numbers = [is_number(line) for line in sample]
    if sum(numbers) <= len(sample) / 2:
        return ","
    # Lines such as 12,5 are one number or two.
    first = numbers.index(True)
    counts = _counts_up([line.partition(",")[0] for line in unquoted[first:] if "," in line])
    if first and "," not in unquoted[first - 1]:
        return "," if counts and len(sample) > 24 else ""
    return "," if counts or (first and not _UNIT_AFTER_COMMA.fullmatch(unquoted[first - 1])) else ""


def _counts_up(texts: list[str]) -> bool:
    """Whether these are mostly whole numbers in even steps, as hours and Unix times are."""
    gaps = Counter(int(b) - int(a) for a, b in pairwise(x for x in texts if re.fullmatch(r"\d{1,15}", x)))
    return any(gap and count > 0.75 * (len(texts) - 1) for gap, count in gaps.most_common(1))


def _records(lines: list[str], delimiter: str, label: str) -> Iterator[tuple[int, Sequence[Cell]]]:
    start = 1
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter or "\x1f", skipinitialspace=True)
    try:
        for cells in reader:
            if reader.line_num > start and any(cell.count("\n") > 3 for cell in cells):
                raise csv.Error("a quotation mark is never closed")
            yield start, cells
            start = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise InputError(f"{label}, row {start}: {error}. Mend the row, or save the file again.") from None


def _rows(records: Iterable[tuple[int, Sequence[object]]], label: str) -> list[Row]:
    rows = []
    for number, values in records:
        cells = list(map(_cell, values))
        if cells.count("") < len(cells):
            rows.append(Row(number, cells))
            if len(rows) > _MAX_ROWS:
                raise InputError(f"{label}: the table has more than the limit of {_MAX_ROWS:,} rows.")
    return rows


def _cell(value: object) -> Cell:
    if isinstance(value, str) and value.isascii():
        return " ".join(value.split()).removeprefix("'")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime) and value.year <= 1900:  # how a workbook stores 24:00
        value = value - datetime(1899, 12, 31)
    if isinstance(value, timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    # A leading apostrophe is a spreadsheet's mark for text.
    return "" if value is None else " ".join(str(value).translate(_PLAIN_FORMS).split()).removeprefix("'")


def _shown(value: object, number_format: str) -> object:
    """A cell formatted as per cent is the text that it shows, as it would be in the sheet's CSV file."""
    if "%" not in number_format.replace("_%", "") or not isinstance(value, int | float):
        return value
    is_scaled = "%" in re.sub(r'"[^"]*"|\\.', "", number_format)  # a quoted % is only a label
    return f"{value * (100 if is_scaled else 1):.15g}%"


def _read_workbook(content: bytes, path: Path) -> list[Grid]:
    from openpyxl import load_workbook

    grids = []
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > _MAX_UNPACKED_MEGABYTES * 1e6:
                raise InputError(f"{path}: unpacks to more than the limit of {_MAX_UNPACKED_MEGABYTES} MB.")
        # openpyxl warns of styles and extensions that it drops; only the values matter here.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            for sheet in load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
                if sheet.sheet_state == "visible":
                    sheet.reset_dimensions()  # some programs record the wrong extent
                    label = f'{path}, sheet "{sheet.title}"'
                    shown = ([_shown(x.value, x.number_format or "") for x in row] for row in sheet.rows)
                    grids.append(Grid(label, _rows(enumerate(shown, 1), label)))
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in zip, XML or openpyxl
        raise InputError(f"{path}: not a readable workbook ({error}). Save it as .xlsx or CSV.") from error
    return grids
