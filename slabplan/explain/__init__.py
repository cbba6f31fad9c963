"""Says, in a planner's words, how good a plan is and why it leaves out what it does."""
