"""Yield curves as they are published: in a workbook, a text file or the text of a web page."""

from cadangan.files.curves.reader import read_curve
from cadangan.files.curves.reading import CurveOptions, CurveReading, curve_csv

__all__ = ["CurveOptions", "CurveReading", "curve_csv", "read_curve"]
