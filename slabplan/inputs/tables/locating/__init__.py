"""Where the table is: its sheet, its header rows, and the rows that are records."""
