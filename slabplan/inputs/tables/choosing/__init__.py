"""The columns that their headers alone do not settle."""
