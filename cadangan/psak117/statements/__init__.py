"""The financial statements, as pure functions of settled periods. Every figure is a sum over groups."""

from cadangan.psak117.statements.accounts import Accounts
from cadangan.psak117.statements.amounts import group_amounts
from cadangan.psak117.statements.catalogue import FIGURES, HEADLINES, STATEMENTS
from cadangan.psak117.statements.layout import Figure, Layout
from cadangan.psak117.statements.summary import Summary, summarise
from cadangan.psak117.statements.tables import Cell, Line, Table

__all__ = [
    "FIGURES",
    "HEADLINES",
    "STATEMENTS",
    "Accounts",
    "Cell",
    "Figure",
    "Layout",
    "Line",
    "Summary",
    "Table",
    "group_amounts",
    "summarise",
]
