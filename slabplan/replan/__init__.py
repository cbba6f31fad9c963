"""From an earlier plan to today's: where the mill is, and what is carried over."""
