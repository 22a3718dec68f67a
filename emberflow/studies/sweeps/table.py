"""A sweep's CSV file. Rows are appended as they finish, and put in order at the end.

The file is its own record of progress: a row is known by its inputs.
"""

import csv
import io
import json
import os
from collections.abc import Iterable, Iterator, Sequence
from math import isfinite
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from emberflow.errors import InputError
from emberflow.studies.batch.chunks import Job
from emberflow.studies.batch.points import Column, Points, Row
from emberflow.studies.cells import csv_cell, heading
from emberflow.studies.sweeps.stamp import differences, read_stamp, stamp_of, stamp_path

_REMEDY = "Choose another --out, or add --overwrite to start again."


class Tally(NamedTuple):
    """How many points a finished table holds, and the first failure's number and message."""

    solved: int
    failed: int
    warned: int
    first_failure: tuple[int, str] | None


def _line(cells: Iterable[Any]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode("utf-8", "replace")


def _cells(line: bytes) -> list[str]:
    try:
        return next(csv.reader([line.decode("utf-8-sig", "replace")]), [])
    except csv.Error:
        return []


def _result_cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.12g}" if isfinite(value) else ""
    return csv_cell(value)


class SweepTable:
    """Opening it writes nothing, and refuses a file that is not this sweep's own."""

    def __init__(self, path: Path, job: Job, points: Points, overwrite: bool = False) -> None:
        self.path, self._points, self._stamp = path, points, stamp_of(job)
        inputs = job.case.inputs.flatten()
        self._unstated = inputs.keys() - job.case.given
        self._leading = [*(heading(key, inputs[key].unit) for key in job.keys), "status", "message"]
        self._results: list[str] = []
        self._places: dict[tuple[Column, ...], list[int]] = {}
        self._first_seen: dict[tuple[Column, ...], int] = {}
        self._resumes = self._is_resumable(overwrite)
        self.wanted = self._offsets() < 0 if self._resumes else np.ones(len(points), dtype=bool)
        """The points that have no row yet."""
        self._inherited = list(self._results)

    def _is_resumable(self, overwrite: bool) -> bool:
        path, earlier = self.path, read_stamp(self.path)
        if os.path.lexists(path) and not path.is_file():
            raise InputError(f"--out {path}: that is not a file. Name a CSV file, as in sweep.csv.")
        if earlier is None and os.path.lexists(stamp_path(path)):
            raise InputError(
                f"--out {path}: {stamp_path(path)} is in the way. Move it, or choose another name."
            )
        if not path.exists() or not path.stat().st_size:
            return False
        with path.open("rb") as file:
            header, has_rows = _cells(file.readline(1 << 20)), bool(file.read(1))
        if earlier is None or "status" not in header or "message" not in header:
            raise InputError(
                f"--out {path}: this would overwrite a file that is not as a sweep left it. "
                "Choose another name, or move that file."
            )
        if overwrite or not has_rows:
            return False
        if changed := differences(earlier, self._stamp, self._unstated):
            raise InputError(f"--out {path} holds a different study: {'; '.join(changed[:3])}. {_REMEDY}")
        if header[: len(self._leading)] != self._leading:
            raise InputError(f"--out {path}: its headings have been changed. {_REMEDY}")
        self._results = header[len(self._leading) :]
        return True

    def _input_cells(self, number: int) -> tuple[str, ...]:
        return tuple("none" if x is None else str(csv_cell(x)) for x in self._points[number])

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each whole row with its place in the file. One cut short by a crash is left out."""
        with self.path.open("rb") as file:
            offset = len(file.readline())
            for line in file:
                cells = _cells(line)
                if line.endswith(b"\n") and len(cells) == len(self._leading) + len(self._results):
                    yield offset, cells
                offset += len(line)

    def _offsets(self) -> np.ndarray:
        """Where the row of each point starts, or -1."""
        count = len(self._points.keys)
        pairs = ((hash(tuple(cells[:count])), offset) for offset, cells in self._rows())
        held = np.fromiter(pairs, dtype=(np.int64, 2))
        asked = np.fromiter((hash(self._input_cells(n)) for n in range(len(self._points))), dtype=np.int64)
        if strangers := int(np.sum(~np.isin(held[:, 0], asked))):
            raise InputError(
                f"--out {self.path} has {strangers:,} rows that are not in this sweep. {_REMEDY}"
            )
        if not len(held):
            return np.full(len(asked), -1)
        held = held[np.argsort(held[:, 0], kind="stable")]
        nearest = held[np.minimum(np.searchsorted(held[:, 0], asked), len(held) - 1)]
        return np.where(nearest[:, 0] == asked, nearest[:, 1], -1)

    def start(self) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        if self._resumes:
            self._rewrite(self._results, (cells for _, cells in self._rows()))
            return
        # Emptied first, so that the new stamp is never beside another study's rows.
        self.path.write_bytes(b"")
        self._replace(stamp_path(self.path), [json.dumps(self._stamp, indent=1).encode()])
        self._rewrite([], [])

    def append(self, rows: Sequence[Row]) -> None:
        for row in rows:
            self._learn_columns(row)
        lines = []
        for row in rows:
            results = [""] * len(self._results)
            for place, value in zip(self._places[row.columns], row.values or (), strict=True):
                results[place] = _result_cell(value)
            lines.append(_line([*self._input_cells(row.number), row.status, csv_cell(row.message), *results]))
        with self.path.open("ab") as file:
            file.write(b"".join(lines))

    def _learn_columns(self, row: Row) -> None:
        """Structures differ in their results, so the table may have to grow wider."""
        self._first_seen[row.columns] = min(row.number, self._first_seen.get(row.columns, row.number))
        if row.columns not in self._places:
            names = [heading(*column) for column in row.columns]
            if new := [name for name in names if name not in self._results]:
                self._rewrite([*self._results, *new], (cells for _, cells in self._rows()))
            self._places[row.columns] = [self._results.index(name) for name in names]

    def finish(self) -> Tally:
        """Put the rows in the order of the points, and the columns in that of the rows."""
        seen = sorted(self._first_seen, key=self._first_seen.__getitem__)
        names = dict.fromkeys([*self._inherited, *(heading(*column) for one in seen for column in one)])
        solved, warned = 0, 0
        failures: list[tuple[int, str]] = []

        def ordered() -> Iterator[list[str]]:
            nonlocal solved, warned
            with self.path.open("rb") as file:
                for number, offset in enumerate(offsets):
                    file.seek(offset)
                    cells = _cells(file.readline())
                    status, message = cells[len(self._leading) - 2 : len(self._leading)]
                    solved += status == "ok"
                    warned += status == "ok" and bool(message)
                    if status != "ok" and not failures:
                        failures.append((number, message))
                    yield cells

        offsets = self._offsets()
        if (offsets < 0).any():
            raise InputError(f"--out {self.path} was changed during the sweep. Run the same command again.")
        self._rewrite(list(names), ordered())
        return Tally(solved, len(offsets) - solved, warned, failures[0] if failures else None)

    def _rewrite(self, results: list[str], rows: Iterable[list[str]]) -> None:
        lead = len(self._leading)
        old = {name: place for place, name in enumerate(self._results, lead)}
        sources = [*range(lead), *(old.get(name) for name in results)]

        def lines() -> Iterator[bytes]:
            yield _line([*self._leading, *results])
            for cells in rows:
                yield _line(["" if place is None else cells[place] for place in sources])

        self._replace(self.path, lines())
        self._results = results

    @staticmethod
    def _replace(path: Path, lines: Iterable[bytes]) -> None:
        scratch = path.with_name(f".{path.name}.{os.getpid()}.tmp")
        try:
            with scratch.open("wb") as file:
                file.writelines(lines)
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)


def read_frame(path: Path, **options: Any) -> Any:
    """A sweep's file as a DataFrame. Only an empty cell is missing, so that text such as "NA" stays text."""
    import pandas as pd

    return pd.read_csv(path, keep_default_na=False, na_values=[""], **options)
