"""The page and the workbook as files. Each ends with a digest of itself, so that any edit shows."""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from emberflow.reporting.contents import Contents

EXTENSIONS = (".html", ".xlsx")
_OPENING, _CLOSING = b"<!-- As Emberflow wrote it: ", b" -->\n"
_DIGITS = 16
_MARK_LENGTH = len(_OPENING) + _DIGITS + len(_CLOSING)


def report_files(contents: Contents, stem: str) -> dict[str, bytes]:
    from emberflow.reporting.page.render import page_html
    from emberflow.reporting.workbook import workbook_xlsx

    page = (page_html(contents) + "\n").encode("utf-8", "replace")
    # A zip file ends with the length of its comment, which the mark becomes.
    workbook = workbook_xlsx(contents)[:-2] + _MARK_LENGTH.to_bytes(2, "little")
    return {stem + kind: body + _mark(body) for kind, body in zip(EXTENSIONS, (page, workbook), strict=True)}


def is_untouched_report(path: Path) -> bool:
    if not path.is_file() or path.stat().st_size < _MARK_LENGTH:
        return False
    with path.open("rb") as file:
        file.seek(-_MARK_LENGTH, 2)
        if not file.read().startswith(_OPENING):
            return False
    content = path.read_bytes()
    return content.endswith(_mark(content[:-_MARK_LENGTH]))


def _mark(body: bytes) -> bytes:
    return _OPENING + hashlib.sha256(body).hexdigest()[:_DIGITS].encode() + _CLOSING
