"""A grid of cells to records. `finding` makes out the table by stages, and `records` then reads its rows.

The stages are `naming` a header, `locating` the table, reading a column's `values`, and `choosing` among columns.
"""
