"""One cell to a number, a date, a flag, a text or a unit of measure."""
