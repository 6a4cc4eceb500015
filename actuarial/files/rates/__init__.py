"""Mortality tables as people keep them: spreadsheets, text and XTbML."""

from actuarial.files.rates.export import rates_csv
from actuarial.files.rates.reader import read_table
from actuarial.files.rates.reading import FIELDS, UNITS, TableOptions, TableReading

__all__ = ["FIELDS", "UNITS", "TableOptions", "TableReading", "rates_csv", "read_table"]
