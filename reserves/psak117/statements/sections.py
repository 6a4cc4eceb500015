"""Which statements are on which tab of a close. The print and the workbook follow the same order."""

from collections.abc import Callable
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reserves.psak117.statements.charts import csm_steps
from reserves.psak117.statements.figures import Statements
from reserves.report.tables import ReportTable


class Section(NamedTuple):
    name: str  # of its route
    title: object
    statements: tuple[str, ...]
    by_portfolio: Callable[[Statements], list[ReportTable]] | None = None

    def tables(self, statements: Statements) -> list[ReportTable]:
        return statements.tables(*self.statements) + (self.by_portfolio(statements) if self.by_portfolio else [])


def profit_by_portfolio(statements: Statements) -> list[ReportTable]:
    headers = {
        "revenue": _("Insurance revenue"),
        "service_expenses": _("Insurance service expenses"),
        "reinsurance_result": _("Net result of reinsurance held"),
        "net_finance": _("Net finance result"),
        "profit": _("Profit or loss"),
        "oci": _("Other comprehensive income"),
    }
    columns = {f"profit.{row}.amount": header for row, header in headers.items()}
    return statements.by_portfolio("profit", _("Profit or loss by portfolio"), columns)


def _position_by_portfolio(statements: Statements) -> list[ReportTable]:
    headers = {
        "issued_liabilities": _("Insurance contract liabilities"),
        "issued_assets": _("Insurance contract assets"),
        "held_assets": _("Reinsurance contract assets"),
        "held_liabilities": _("Reinsurance contract liabilities"),
        "net": _("Net liability"),
    }
    columns = {f"position.{row}.closing": header for row, header in headers.items()}
    return statements.by_portfolio("position", _("Closing balances by portfolio"), columns)


def _csm_by_portfolio(statements: Statements) -> list[ReportTable]:
    columns = {f"csm.{step}.issued": label for step, label in csm_steps().items()}
    return statements.by_portfolio("csm", _("CSM of contracts issued, by portfolio"), columns)


SUMMARY = Section("close", gettext_lazy("Summary"), ("profit",))
BALANCE = Section(
    "close_balance", gettext_lazy("Balance sheet"), ("position", "makeup", "bridge"), _position_by_portfolio
)
RECONCILIATIONS = Section("close_reconciliations", gettext_lazy("Reconciliations"), ("coverage", "components"))
CSM = Section("close_csm", gettext_lazy("CSM and new business"), ("csm", "release", "new_business"), _csm_by_portfolio)
HELD = Section(
    "close_held", gettext_lazy("Reinsurance held"), ("held_coverage", "held_components", "held_new_business")
)
SECTIONS = (SUMMARY, BALANCE, RECONCILIATIONS, CSM, HELD)
