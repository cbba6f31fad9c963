"""The board: a page in the planner's browser on which a plan is seen and changed.

`serving` listens on this computer, `guard` turns away all that is not from the page, and `routes` passes each request
to the `Board`, which has it done at the desk. `page/` is what the browser runs.
"""
