"""The compiled search. Every kernel works in place on one `Board`, and allocates nothing.

A move is drafted (`draft`), bounded from running totals (`estimate`), and only if the bound is good enough scored
exactly (`scoring`) and put on the board (`commit`).
"""
