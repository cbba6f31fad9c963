"""The kernels that Python calls, through a `Worker`."""
