"""Reads what planners have: bytes, then a grid of cells, a table, columns and records. See docs/inputs.md."""
