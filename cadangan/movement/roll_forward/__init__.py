"""What money did between two valuations, beside what was expected.

`pairs` splits both portfolios by policy number, `roles` decides what each policy was in the period, and `rows` works
out its lines. `sums` adds those up. The ledger and the investment income are applied to the sums, in a `Statement`.
"""

from cadangan.movement.roll_forward.analysis import Rolling, roll_share, why_no_roll_forward
from cadangan.movement.roll_forward.ledger import LEDGER_LABELS, Difference, carried_on, parse_ledger, portfolio_label
from cadangan.movement.roll_forward.lines import (
    FLOWS,
    LINE_LABELS,
    NET_LINE_LABELS,
    NET_SOURCE_LABELS,
    NO_LINES,
    SOURCE_LABELS,
    SOURCE_LINES,
    Lines,
    added_periods,
)
from cadangan.movement.roll_forward.outcome import RollForward
from cadangan.movement.roll_forward.pairs import share_count
from cadangan.movement.roll_forward.roles import CAUSE_LABELS, CAUSES, ROLE_LABELS, ROLES
from cadangan.movement.roll_forward.statement import Statement, columns_for
from cadangan.movement.roll_forward.sums import (
    LATE_ISSUES,
    LEFT_OUT,
    LIST_LABELS,
    LISTS,
    NET_LIST_LABELS,
    SUMMED_COLUMNS,
    UNLISTED,
    sums_json,
)

__all__ = [
    "CAUSES",
    "CAUSE_LABELS",
    "FLOWS",
    "LATE_ISSUES",
    "LEDGER_LABELS",
    "LEFT_OUT",
    "LINE_LABELS",
    "LISTS",
    "LIST_LABELS",
    "NET_LINE_LABELS",
    "NET_LIST_LABELS",
    "NET_SOURCE_LABELS",
    "NO_LINES",
    "ROLES",
    "ROLE_LABELS",
    "SOURCE_LABELS",
    "SOURCE_LINES",
    "SUMMED_COLUMNS",
    "UNLISTED",
    "Difference",
    "Lines",
    "RollForward",
    "Rolling",
    "Statement",
    "added_periods",
    "carried_on",
    "columns_for",
    "parse_ledger",
    "portfolio_label",
    "roll_share",
    "share_count",
    "sums_json",
    "why_no_roll_forward",
]
