"""What a mill has done before, and what in a plan goes beyond that."""
