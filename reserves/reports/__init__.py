"""Figures laid out for reading: on a page, on paper or in a workbook."""
