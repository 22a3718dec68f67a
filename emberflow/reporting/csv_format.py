"""Results as CSV tables."""

import csv
import io

from emberflow.reporting.json_format import plain
from emberflow.studies.cells import csv_cell, heading
from emberflow.studies.result import Quantity, Result, Table


def result_tables(result: Result) -> dict[str, Table]:
    """Every part of a result that has rows and columns, by name."""
    tables = {
        "results": _quantity_table("Results", result.results),
        "inputs": _quantity_table("Inputs", result.inputs),
    }
    if result.streams:
        tables["streams"] = stream_table(result.streams)
    for name, table in result.tables.items():
        tables[f"{name}_table" if name in tables else name] = table
    return tables


def stream_table(streams: dict[str, dict[str, Quantity]]) -> Table:
    """One row a stream, with None where a stream lacks a property."""
    columns = list(
        dict.fromkeys((name, entry.unit) for stream in streams.values() for name, entry in stream.items())
    )
    rows = []
    for label, stream in streams.items():
        values = {(name, entry.unit): entry.value for name, entry in stream.items()}
        rows.append([label, *(values.get(column) for column in columns)])
    return Table("Streams", [("stream", ""), *columns], rows)


def table_csv(table: Table) -> str:
    """The table under headings `name [unit]`, with numbers at full precision."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(csv_cell(heading(name, unit)) for name, unit in table.columns)
    writer.writerows(map(csv_cell, plain(row)) for row in table.rows)
    return text.getvalue()


def _quantity_table(title: str, entries: dict[str, Quantity]) -> Table:
    rows = [[name, entry.value, entry.unit] for name, entry in entries.items()]
    return Table(title, [("name", ""), ("value", ""), ("unit", "")], rows)
