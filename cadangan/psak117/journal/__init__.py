"""The journal: a period's debits and credits by portfolio, and the company's codes for their accounts."""

from cadangan.psak117.journal.chart import ACCOUNTS, ENTRY_LABELS
from cadangan.psak117.journal.codes import EXAMPLE_CODES, AccountCodes
from cadangan.psak117.journal.posting import Journal, JournalLine, from_sen, journal_of, opening_journal_of

__all__ = [
    "ACCOUNTS",
    "ENTRY_LABELS",
    "EXAMPLE_CODES",
    "AccountCodes",
    "Journal",
    "JournalLine",
    "from_sen",
    "journal_of",
    "opening_journal_of",
]
