"""Run the validation, and write docs/validation.md, its plot and docs/validation-figures.md."""

import re
import sys
import textwrap
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

import emberflow
from emberflow.reporting.validation_counts import (
    EVIDENCE_COLUMNS,
    MEASURED_COLUMNS,
    evidence_rows,
    measured,
    measured_rows,
    verdict,
)
from emberflow.reporting.validation_tables import LEGEND, Section, cells, failure_text, sections
from emberflow.studies.validation.checks import Validation
from emberflow.studies.validation.evidence import count, evidence_of
from emberflow.studies.validation.figures import KINDS
from emberflow.studies.validation.tolerances import BASES, CLASSES, DRIFT, RULES

DOCS = Path(__file__).parents[1] / "docs"
TEXT = Path(__file__).with_name("validation_page.txt").read_text(encoding="utf-8")
FIGURES_PAGE = "validation-figures.md"
PANELS = {"vol%": "Gas composition, vol%", "%": "Efficiency or share, %", None: "The rest, each in its unit"}


def table(headings: list[str] | tuple[str, ...], rows: list[list[object]]) -> str:
    lines = [f"| {' | '.join(map(str, row))} |" for row in (headings, *rows)]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def heading(section: Section) -> str:
    return section.topic + (f": {section.source}" if section.source else "")


def section_text(section: Section) -> list[str]:
    rows, last = [], None
    for check in section.checks:
        figure = check.figure
        where = figure.where if section.source else f"{figure.source}, {figure.where}"
        is_new = last is None or last.case != figure.case
        is_elsewhere = last is None or last.where != figure.where
        rows.append(
            [figure.case * is_new, figure.quantity, *cells(check, section), where * (is_new or is_elsewhere)]
        )
        last = figure
    headings = ["Case", "Quantity", "Published", "Ours", "Tolerance", "Unit", "Verdict", "Where"]
    return [
        "\n".join(f"- {text}" for text in section.settings),
        table(headings, rows),
        "\n".join(f"{number}. {text}" for text, number in section.reasons.items()),
    ]


def subject_row(section: Section) -> list[object]:
    anchor = re.sub(r"[^\w\- ]", "", heading(section).lower()).replace(" ", "-")
    free = count([check for check in section.checks if evidence_of(check.figure) == section.kind])
    score = f"{free.agree} of {free.figures}" if free.figures else "all fitted"
    return [KINDS[section.kind], f"[{heading(section)}]({FIGURES_PAGE}#{anchor})", score]


def by_subject(validation: Validation) -> str:
    blocks = []
    for kind, title in KINDS.items():
        blocks.append(f"## {title}")
        for section in sections(validation):
            blocks += [f"### {heading(section)}", *section_text(section)] if section.kind == kind else []
    return "\n\n".join(filter(None, blocks)) + "\n"


def pages(validation: Validation) -> dict[str, str]:
    rules = [[title, *(RULES[basis].get(name, "") for basis in BASES)] for name, title in CLASSES.items()]
    subjects = [subject_row(x) for kind in KINDS for x in sections(validation) if x.kind == kind]
    summary = TEXT.format(
        subjects=table(["Evidence", "Subject", "Nothing fitted: agree"], subjects),
        measured=table(MEASURED_COLUMNS, measured_rows(validation)),
        counts=table(EVIDENCE_COLUMNS, evidence_rows(validation)),
        verdict=textwrap.fill(verdict(validation), 110),
        run=sum(check.explained is not None for check in validation.checks),
        drift=f"{100 * DRIFT:g} %",
        rules=table(["Quantity", *BASES.values()], rules),
    )
    opening = (
        f"# Validation: every figure\n\n[Validation](validation.md) has the counts and the method. {LEGEND}"
    )
    return {
        "validation.md": summary,
        FIGURES_PAGE: f"{opening}\n\n{by_subject(validation)}",
    }


def parity_plot(validation: Validation) -> Figure:
    checks = measured(validation)
    colours = {topic: f"C{n}" for n, topic in enumerate(dict.fromkeys(x.figure.topic for x in checks))}
    plot = Figure(figsize=(10.5, 4.6), layout="constrained")
    for axes, (unit, title) in zip(plot.subplots(1, len(PANELS)), PANELS.items(), strict=True):
        here = [x for x in checks if (x.figure.unit if x.figure.unit in PANELS else None) == unit]
        # A change may be negative, and is drawn by its size.
        points = [(abs(x.figure.published), abs(x.computed)) for x in here]
        low, high = min(map(min, points)), max(map(max, points))
        ends = (0, 1.08 * high) if unit else (low / 1.5, 1.5 * high)
        axes.fill_between(ends, [0.9 * x for x in ends], [1.1 * x for x in ends], color="0.9")
        axes.plot(ends, ends, color="0.4", linewidth=0.8)
        for check, point in zip(here, points, strict=True):
            colour = colours[check.figure.topic]
            axes.plot(*point, "o", ms=4.5, color=colour, mfc="none" if check.figure.fitted else colour)
        scale = "linear" if unit else "log"
        axes.set(xscale=scale, yscale=scale, xlim=ends, ylim=ends, aspect="equal")
        axes.set(title=title, xlabel="Measured", ylabel="Emberflow")
    keys = [Line2D([], [], marker="o", ls="", color=colour, label=name) for name, colour in colours.items()]
    plot.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False)
    return plot


if __name__ == "__main__":
    result = emberflow.validate(solver="embedded", progress=True)
    if not result.passed:
        sys.exit("\n".join([*map(failure_text, result.failures), verdict(result)]))
    for name, page in pages(result).items():
        (DOCS / name).write_text(page, encoding="utf-8")
    parity_plot(result).savefig(DOCS / "validation-parity.png", dpi=100)
