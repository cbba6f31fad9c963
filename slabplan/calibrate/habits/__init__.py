"""Finds a mill's habits in its log, and writes them as priced rules."""
