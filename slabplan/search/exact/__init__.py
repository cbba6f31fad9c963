"""The exact method: the whole model on OR-Tools CP-SAT."""
