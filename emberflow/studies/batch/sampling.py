"""Solving a list of points into arrays, for the studies that summarise them."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from emberflow.flowsheets.tables import plain_columns
from emberflow.runtime.progress import counted, shown
from emberflow.studies.batch.chunks import ChunkQueue, Job
from emberflow.studies.batch.points import Listed
from emberflow.studies.batch.running import check_workers, solved_rows
from emberflow.studies.case import Case
from emberflow.studies.cells import heading
from emberflow.studies.result import Result, Table
from emberflow.studies.variations import unknown_result

_REASONS_SHOWN = 5


class Samples(NamedTuple):
    """A row for each point. `values` is NaN where a point failed or lacks that result."""

    values: np.ndarray
    failed: np.ndarray
    messages: list[str]

    def commonest(self, failed: bool) -> list[tuple[int, str]]:
        """Counts of failures, or of warnings, that differ only in their numbers, each with an example."""
        texts = [text for text, bad in zip(self.messages, self.failed, strict=True) if text and bad == failed]
        patterns = [re.sub(r"-?\d[\d.,e+-]*", "", text) for text in texts]
        return [(n, texts[patterns.index(one)]) for one, n in Counter(patterns).most_common(_REASONS_SHOWN)]

    def warnings(self) -> list[str]:
        return [f"{count:,} of the points warn, as in: {text}" for count, text in self.commonest(False)]


@dataclass(frozen=True)
class Workers:
    """Where and how points are solved."""

    jobs: int = 1
    scheduler: str | None = None
    solver: str = "auto"
    progress: bool = False

    def __post_init__(self) -> None:
        check_workers(self.jobs, self.scheduler, self.solver)

    @property
    def fallback(self) -> str:
        return "embedded" if self.solver == "auto" else self.solver

    def solve(self, case: Case, keys: Sequence[str], points: Any, names: Sequence[str]) -> Samples:
        count = len(points)
        found = Samples(np.full((count, len(names)), np.nan), np.ones(count, dtype=bool), [""] * count)
        queue = ChunkQueue(Job(case, tuple(keys), self.solver), Listed(tuple(keys), points))
        with (
            shown(self.progress),
            counted("Solving the points", count) as advance,
            closing(solved_rows(queue, self.jobs, self.scheduler)) as finished,
        ):
            for rows in finished:
                for row in rows:
                    found.messages[row.number] = row.message
                    if row.values is not None:
                        by_name = {name: x for (name, _), x in zip(row.columns, row.values, strict=True)}
                        found.values[row.number] = np.array([by_name.get(n) for n in names], dtype=float)
                        found.failed[row.number] = False
                advance(len(rows))
        return found


def listed(names: str | Sequence[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(dict.fromkeys(names or ()))


def chosen_results(base: Result, asked: str | Sequence[str] | None, most: int) -> list[str]:
    """The results asked for, or else up to `most` of the case's chief ones."""
    numeric = [name for name, entry in base.results.items() if not isinstance(entry.value, str | bool)]
    for name in listed(asked):
        if name not in numeric:
            raise unknown_result(name, numeric)
    chief = dict.fromkeys(("coe", "npv", *(base.headline or numeric)))
    return listed(asked) or [x for x in chief if x in numeric and base.results[x].value is not None][:most]


def cell(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def failure_places(columns: Sequence[tuple[str, str]], points: np.ndarray, failed: np.ndarray) -> Table:
    """Each input's range among the failures, first those whose failures sit furthest to one side."""
    rows: list[list[Any]] = []
    for (key, unit), values in zip(columns, points.T, strict=True):
        above = float(np.mean(values[failed] > np.median(values)))
        ends = (values[failed].min(), values[failed].max(), values.min(), values.max())
        rows.append([key, unit, *map(float, ends), above])
    names = ("input", "unit", "failed_from", "failed_to", "sampled_from", "sampled_to", "share_above_median")
    rows.sort(key=lambda row: -abs(row[-1] - 0.5))
    return Table("Where the failed samples lie", plain_columns(*names), rows)


def as_frame(result: Result, name: str) -> Any:
    """One table as a DataFrame, with the result's figures, notes and warnings in `attrs`."""
    import pandas as pd

    table = result.tables[name]
    frame = pd.DataFrame(table.rows, columns=[heading(*column) for column in table.columns])
    figures = {key: entry.value for key, entry in result.results.items()}
    frame.attrs.update(results=figures, notes=result.notes, warnings=result.warnings)
    return frame
