"""Mortality tables as people keep them: spreadsheets, text and XTbML."""
