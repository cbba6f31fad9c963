"""The views as an Excel workbook."""
