"""The default method. `method` has the main loop, and `parameters` every tuning figure."""
