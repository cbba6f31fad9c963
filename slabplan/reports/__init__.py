"""Writes a scored plan as a workbook, as JSON and for the terminal. See docs/outputs.md."""
