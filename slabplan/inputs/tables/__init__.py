"""A grid of cells to headers, rows and records."""
