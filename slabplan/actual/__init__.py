"""What the mill really rolled: a production log, laid beside a plan."""
