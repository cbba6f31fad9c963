"""The rules that a mill writes for itself in mill.toml, over any column of its files."""
