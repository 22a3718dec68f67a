"""A validation as JSON, as text for the terminal, and as a Result for the report writer."""

import json
import re
import textwrap
from collections import Counter
from typing import Any

from emberflow import __version__
from emberflow.flowsheets.tables import plain_columns
from emberflow.reporting.json_format import FORMAT
from emberflow.reporting.validation_tables import (
    COUNT_COLUMNS,
    LEGEND,
    Section,
    cells,
    count_rows,
    failure_text,
    sections,
    verdict,
)
from emberflow.studies.result import Quantity, Result, Table
from emberflow.studies.validation.checks import AGREES, DISAGREES, Check, Validation

_WIDTH = 100
_ROW = "    {:<34}{:>12}{:>12}{:>11}  {:<11}{}"
_COUNT_ROW = "  {:<25}{:<24}{:>8}{:>8}{:>10}{:>14}{:>7}"
_HEADING = "Models against measurements, publications and other tools"
_FIGURE_COLUMNS = ("case", "quantity", "published", "ours", "tolerance", "unit", "verdict", "where")


def validation_json(validation: Validation) -> str:
    document = {
        "format": FORMAT,
        "status": "ok" if validation.passed else "failed",
        "message": verdict(validation),
        "version": __version__,
        "checks": [_entry(check) for check in validation.checks],
    }
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def _entry(check: Check) -> dict[str, Any]:
    figure = check.figure
    names = ("kind", "source", "where", "topic", "case", "quantity", "unit", "published")
    return {name: getattr(figure, name) for name in names} | {
        "computed": check.computed,
        "tolerance": figure.tolerance,
        "passed": check.passed,
        "outcome": check.outcome,
        "disagrees": figure.recorded is not None,
        "unexplained": check.unexplained,
        "reason": figure.reason,
        "recorded": figure.recorded,
        "band": check.band,
        "fitted": figure.fitted,
        "message": check.message,
    }


def validation_text(validation: Validation) -> str:
    """The tables, any failures, and last the counts."""
    blocks = [_wrapped(LEGEND), *map(_section_text, sections(validation))]
    if failures := validation.failures:
        blocks.append(["Failures", *(line for x in failures for line in _wrapped(failure_text(x), "  ! "))])
    blocks += [
        [_COUNT_ROW.format(*row) for row in (COUNT_COLUMNS, *count_rows(validation))],
        _wrapped(verdict(validation)),
    ]
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def _section_text(section: Section) -> list[str]:
    lines = [section.title, _ROW.format("", "published", "ours", "tolerance", "unit", "verdict")]
    heading = None
    for check in section.checks:
        figure = check.figure
        if heading != (this := f"{figure.case}: {figure.source}, {figure.where}"):
            heading = this
            lines += _wrapped(heading, "  ")
        lines.append(_ROW.format(figure.quantity, *cells(check, section)))
    lines += [line for text in section.settings for line in _wrapped(text, "  - ")]
    return lines + [line for text, n in section.reasons.items() for line in _wrapped(text, f"  [{n}] ")]


def _wrapped(text: str, bullet: str = "") -> list[str]:
    indent = " " * len(bullet)
    return textwrap.wrap(
        text, _WIDTH, initial_indent=bullet, subsequent_indent=indent, break_on_hyphens=False
    )


def validation_result(validation: Validation) -> Result:
    """Figures and reasons for each section. The warnings are a failed verdict, and then the failures."""
    columns = [(name.lower().replace("(", "").replace(")", ""), "") for name in COUNT_COLUMNS]
    tables = {"counts": Table("Counts", columns, count_rows(validation))}
    notes = [LEGEND]
    for section in sections(validation):
        name = re.sub(r"\W+", "_", f"{section.topic} {section.kind}".lower())
        tables[name] = _figure_table(section)
        if reasons := [[f"[{number}]", text] for text, number in section.reasons.items()]:
            title = f"Reasons: {section.topic}"
            tables[f"reasons_{name}"] = Table(title, plain_columns("number", "reason"), reasons)
        notes += [f"{section.topic}. {text}" for text in section.settings]
    outcomes = Counter(check.outcome for check in validation.checks)
    failures = [failure_text(check) for check in validation.failures]
    totals: dict[str, Any] = {
        "verdict": "FAILED" if failures else "passed",
        "figures": len(validation.checks),
        "agree": outcomes[AGREES],
        "disagree": outcomes[DISAGREES],
        "fail": len(validation.failures),
    }
    return Result(
        case=f"FAILED: {_HEADING}" if failures else _HEADING,
        description=verdict(validation),
        inputs={},
        results={name: Quantity(count) for name, count in totals.items()},
        headline=list(totals),
        tables=tables,
        warnings=[verdict(validation), *failures] if failures else [],
        notes=notes,
        study={"kind": "validate", "passed": validation.passed, "tables": list(tables)},
    )


def _figure_table(section: Section) -> Table:
    rows = []
    for check in section.checks:
        figure = check.figure
        case = figure.case if section.source else f"{figure.source}: {figure.case}"
        numbers = (figure.published, check.computed, figure.tolerance)
        rows.append([case, figure.quantity, *numbers, *cells(check, section)[-2:], figure.where])
    title = f"{section.title}: {section.source}" if section.source else section.title
    return Table(title, plain_columns(*_FIGURE_COLUMNS), rows)
