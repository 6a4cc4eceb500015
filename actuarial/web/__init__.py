"""Internal: the page frame, form fields, tables, charts and downloads that the Django apps share."""
