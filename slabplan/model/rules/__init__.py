"""One module for each hard rule and each cost term, under the name that users see.

A module holds the settings, the plain check or price and the wording, and ends with its `DEFINITION`.
"""
