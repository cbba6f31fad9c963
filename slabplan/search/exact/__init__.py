"""The exact method: the whole model on OR-Tools CP-SAT.

`network` lays out the choices, `variables` gives them to the solver, `structure` ties them into timed units, `rules`
and `costs` state the model, `formulation` joins these, and `method` runs the proof.
"""
