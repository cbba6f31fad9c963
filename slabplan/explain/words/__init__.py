"""Puts what `explain` has found into a planner's words. Nothing here finds anything out."""
