"""A close as its reader sees it: the statements, their charts and checks, the print and the workbook."""
