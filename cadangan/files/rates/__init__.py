"""Mortality tables as people keep them: spreadsheets, text and XTbML."""

from cadangan.files.rates.export import rates_csv
from cadangan.files.rates.reader import read_table
from cadangan.files.rates.reading import FIELDS, UNITS, TableOptions, TableReading

__all__ = ["FIELDS", "UNITS", "TableOptions", "TableReading", "rates_csv", "read_table"]
