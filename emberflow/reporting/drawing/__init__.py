"""Diagrams as plain shapes, which become SVG for the page and PNG for the workbook."""
