"""From an earlier plan to today's: where the mill is, what is frozen, and what the search sets out from."""
