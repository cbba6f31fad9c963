"""The engine's own statement of the costs and rules. It shares no code with the evaluator, which checks it."""
