"""The search methods. Each takes a Problem and gives an allowed Plan. See docs/method.md."""
