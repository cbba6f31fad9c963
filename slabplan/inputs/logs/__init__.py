"""Makes one row for each coil, in the order of rolling, out of a log as a production system writes it."""
