"""Every statement in its order, and every figure by its key, which is the statement, the row and the column."""

from cadangan.i18n import gettext_noop
from cadangan.psak117.lines import LINE_LABELS
from cadangan.psak117.statements.components import COMPONENTS, HELD_COMPONENTS
from cadangan.psak117.statements.coverage import COVERAGE, HELD_COVERAGE
from cadangan.psak117.statements.margin import CSM, HELD_NEW_BUSINESS, NEW_BUSINESS, RELEASE
from cadangan.psak117.statements.position import BRIDGE, MAKEUP, POSITION
from cadangan.psak117.statements.profit import LABELS, PROFIT

_RECONCILIATIONS = (COVERAGE, COMPONENTS, HELD_COVERAGE, HELD_COMPONENTS)
_LAYOUTS = (PROFIT, POSITION, MAKEUP, *_RECONCILIATIONS, NEW_BUSINESS, HELD_NEW_BUSINESS, CSM, RELEASE, BRIDGE)
STATEMENTS = {layout.name: layout for layout in _LAYOUTS}
FIGURES = {figure.key: figure for layout in _LAYOUTS for figure in layout.figures()}
HEADLINES = {
    "profit.revenue.amount": LINE_LABELS["revenue"],
    "profit.service_result.amount": LABELS["service_result"],
    "coverage.finance.total": LABELS["finance"],  # there, an expense is positive
    "csm.closing.issued": gettext_noop("CSM"),
    "position.net.closing": gettext_noop("Net liability"),
}
