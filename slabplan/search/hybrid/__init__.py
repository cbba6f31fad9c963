"""The default method. `method` has the main loop, and `tuning` the figures that it runs by."""
