"""Write each table of settings in docs/sections.md from the sections' inputs.

python scripts/write_section_settings.py
"""

import re
from pathlib import Path

from emberflow.flowsheets.wiring.kinds import KINDS

PAGE = Path(__file__).parents[1] / "docs" / "sections.md"


def _shown(default: object) -> str:
    if default is None or isinstance(default, bool):
        return {None: "", True: "true", False: "false"}[default]
    return f"{default:g}" if isinstance(default, int | float) else str(default)


def _rows(kind: str) -> str:
    settings = KINDS[kind].inputs().flatten().items()
    rows = (f"| `{key}` | {_shown(x.value)} | {x.unit} | {x.doc} |\n" for key, x in settings)
    return "".join(rows).replace("|  ", "| ")


def page() -> str:
    opening, *entries = re.split(r"(?m)^(?=## )", PAGE.read_text(encoding="utf-8"))
    return opening + "".join(re.sub(r"(?m)(^\| `.*\n)+", _rows(x.split()[1]), x) for x in entries)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
