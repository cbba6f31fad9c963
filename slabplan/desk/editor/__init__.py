"""A plan's file that a planner is changing by hand, one edit after another.

An `Editor` holds it. `edits` are the changes as data, `history` undoes them, and `journal` keeps the unsaved ones.
`choices` says what an edit could be, and `proposals` has the changes that slabplan works out.
"""
