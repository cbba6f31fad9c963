"""Which of our columns a header names, and in what unit."""
