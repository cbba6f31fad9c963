"""The values of one column, with their units and their plausible sizes."""
