"""A sweep's page and workbook, as files beside its table."""

import os
from pathlib import Path

from emberflow.errors import EmberflowError, InputError
from emberflow.reporting.contents import Contents
from emberflow.reporting.folder import replace_files
from emberflow.reporting.reports import EXTENSIONS, is_untouched_report, report_files


def check_reports(table: Path) -> None:
    """Refuse a table whose page or workbook would overwrite someone's work."""
    try:
        foreign = [p.name for p in _paths(table) if os.path.lexists(p) and not is_untouched_report(p)]
    except OSError as error:
        raise InputError(f"--out {table}: cannot write there ({error.strerror}).") from None
    if foreign:
        raise InputError(
            f"--out {table}: the report would overwrite {', '.join(foreign)}, which no earlier sweep wrote "
            "or which has been edited. Choose another name, or move what is in the way."
        )


def write_reports(contents: Contents, table: Path) -> list[Path]:
    """Write both or neither."""
    paths = _paths(table)
    try:
        files = report_files(contents, _stem(table))
        check_reports(table)
        replace_files(table.parent, [path.name for path in paths if path.exists()], files)
    except OSError as error:
        raise EmberflowError(
            f"Cannot write the report of {table} ({error.strerror}). If it is open in another program, "
            "close it. The rows are kept, and the same command writes the report."
        ) from None
    return paths


def _stem(table: Path) -> str:
    return table.stem if table.suffix.lower() == ".csv" else table.name


def _paths(table: Path) -> list[Path]:
    return [table.parent / (_stem(table) + extension) for extension in EXTENSIONS]
