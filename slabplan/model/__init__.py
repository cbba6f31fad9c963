"""What a plan is, when it is allowed and what it costs, in plain Python. See docs/model.md."""
