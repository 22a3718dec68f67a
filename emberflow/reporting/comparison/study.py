"""`emberflow.compare`."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from emberflow.errors import EmberflowError, InputError
from emberflow.inputs.case_file import builtin_case_names
from emberflow.reporting.comparison.money import common_money, money_of
from emberflow.reporting.comparison.report import side_by_side
from emberflow.reporting.json_format import load_result
from emberflow.studies.case import Case, load_case
from emberflow.studies.result import Result
from emberflow.studies.run import run

MOST_CASES = 20
_HEADINGS = ("result", "item", "basis", "unit")  # of the columns beside the cases'

Compared = Case | Result | str | os.PathLike[str]


def compare(
    *cases: Compared | Sequence[Compared],
    overrides: Mapping[str, object] | None = None,
    currency: str | None = None,
    cost_year: int | None = None,
    solver: str = "auto",
) -> Result:
    """Set cases side by side in one money, by default the first one's, and say where their bases differ.

    Each is a case as for `run`, a result, or a saved result's file or folder; a list of them serves too.
    `overrides` apply to every case. The table "comparison" of the result has a column for each.
    """
    given: list[Any] = [x for entry in cases for x in (entry if isinstance(entry, list | tuple) else [entry])]
    if not 2 <= len(given) <= MOST_CASES:
        raise InputError(f"compare takes 2 to {MOST_CASES} cases, and was given {len(given)}.")
    loaded: list[Case | Result] = []
    for entry in given:
        if not isinstance(entry, Case | Result | str | os.PathLike):
            raise InputError(f"{entry!r:.60} is no case or result. Give any changes as overrides={{...}}.")
        with _named(_name(entry) if isinstance(entry, Case | Result) else os.fspath(entry)):
            loaded.append(_load(entry, overrides))
    labelled = dict(zip(_labels(given, loaded), loaded, strict=True))
    moneys = {k: x.inputs.money() if isinstance(x, Case) else money_of(x) for k, x in labelled.items()}
    own = {label: money for label, money in moneys.items() if money}
    common = common_money(list(own.values()), currency, cost_year) if own else None
    solved = {}
    for label, item in labelled.items():
        with _named(label):
            solved[label] = run(item, solver=solver) if isinstance(item, Case) else item
    return side_by_side(solved, own, common)


@contextmanager
def _named(label: str) -> Iterator[None]:
    try:
        yield
    except EmberflowError as error:
        error.args = (f"In the case {label}: {error}",)
        raise


def _name(item: Case | Result) -> str:
    return item.name if isinstance(item, Case) else item.case


def _load(entry: Compared, overrides: Mapping[str, object] | None) -> Case | Result:
    if not isinstance(entry, Case | Result) and entry not in builtin_case_names():
        path = os.path.expanduser(entry)  # noqa: PTH111 - Path's own methods raise on names they dislike
        if path.lower().endswith(".json") or os.path.isfile(f"{path}/result.json"):  # noqa: PTH113
            entry = load_result(path)
    if not isinstance(entry, Result):
        return load_case(entry, overrides)
    if overrides:
        raise InputError(
            "it is a result, so its inputs cannot be changed. Give its case file, or drop --set."
        )
    if entry.design:  # a study around a design point
        return replace(entry.design, inputs=entry.inputs, provenance=entry.provenance)
    if (kind := entry.study.get("kind")) in ("compare", "validate", "sweep"):
        raise InputError(f"it is a result of {kind}, and not of one design.")
    return entry


def _labels(given: Sequence[Compared], loaded: Sequence[Case | Result]) -> list[str]:
    """Each case's name or, where two share one, its path; and a number if that does not part them."""
    counts, labels = Counter(map(_name, loaded)), list(_HEADINGS)
    for entry, item in zip(given, loaded, strict=True):
        stem = _name(item)
        if counts[stem] > 1 and not isinstance(entry, Case | Result):
            stem = Path(*Path(entry).parts[-2:]).as_posix()
        label, number = stem, 1
        while label in labels:
            number += 1
            label = f"{stem} ({number})"
        labels.append(label)
    return labels[len(_HEADINGS) :]
