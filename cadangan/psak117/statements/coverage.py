"""The reconciliation by remaining coverage, loss component and incurred claims (100, 103)."""

from collections.abc import Callable

from cadangan.i18n import gettext_noop
from cadangan.psak117.lines import LINE_LABELS
from cadangan.psak117.statements.layout import TOTAL, Cells, Layout, Row, across, subtotal
from cadangan.psak117.statements.position import INCURRED, OTHER_BALANCES
from cadangan.psak117.statements.profit import LABELS
from cadangan.psak117.statements.reconciling import between_balances, cash_rows, claims_paid, income_rows, words
from cadangan.psak117.statements.terms import CONTRACTS, REINSURANCE, Scope, Terms


def _incurred(scope: Scope, terms: Callable[[Scope], Terms]) -> dict[str, Terms]:
    """Gives both columns of incurred claims, since those under premium allocation are reconciled apart (100(c))."""
    return {"incurred": terms(scope.general), "incurred_allocated": terms(scope.allocated)}


def _service(scope: Scope) -> list[Row]:
    moved, expensed = scope.moved, scope.allocated.moved("acquisition_paid")
    incurred = _incurred(scope, lambda one: one.moved("service_paid"))
    expenses = [
        Row("incurred", words(scope, "incurred"), across(**incurred)),
        Row("loss_release", words(scope, "loss_release"), across(loss=-moved("loss_release"))),
        Row("amortisation", LINE_LABELS["amortisation"], across(remaining=moved("amortisation"))),
        Row("acquisition_expensed", LABELS["acquisition_expensed"], across(incurred_allocated=expensed)),
        Row("losses", words(scope, "losses"), across(loss=moved("loss_new", "loss_change"))),
    ]
    return [
        Row("revenue", words(scope, "revenue"), across(remaining=-moved("revenue"))),
        subtotal("service_expenses", words(scope, "service_expenses"), *expenses)._replace(style=""),
        *(row._replace(style="part") for row in expenses),
        Row("default", LABELS["default"], across(remaining=-scope.rise("default_allowance"))),
    ]


def _movements(scope: Scope) -> list[Row]:
    moved, general, allocated = scope.moved, scope.general.moved, scope.allocated.moved
    finance = across(remaining=moved("interest", "rate_changes") - moved("loss_interest"), loss=moved("loss_interest"))
    invested = across(remaining=-moved("investment_paid"), **_incurred(scope, lambda one: one.moved("investment_paid")))
    return [
        *income_rows(scope, _service(scope), finance, oci=across(remaining=moved("oci"))),
        Row("investment", gettext_noop("Investment components"), invested),
        *cash_rows(
            scope,
            premiums=across(remaining=moved("premiums"), other=-scope.rise("receivable")),
            paid=across(**_incurred(scope, lambda one: -claims_paid(one)), other=scope.rise("payable")),
            acquisition=across(
                remaining=-general("acquisition_paid"), incurred_allocated=-allocated("acquisition_paid")
            ),
            other_reserves=across(other=scope.rise("other_reserves")),
        ),
    ]


def _layout(name: str, title: str, scope: Scope) -> Layout:
    def balances(end: str) -> Cells:
        loss, incurred = scope.at(end, "loss"), _incurred(scope, lambda one: one.at(end, "outstanding"))
        remaining = scope.remaining_coverage(end) - loss
        return across(remaining=remaining, loss=loss, **incurred, other=scope.other_balances(end))

    columns = {
        "remaining": words(scope, "without_loss"),
        "loss": words(scope, "loss"),
        "incurred": INCURRED,
        "incurred_allocated": gettext_noop("Incurred claims under premium allocation"),
        "other": OTHER_BALANCES,
        TOTAL: gettext_noop("Total"),
    }
    return Layout(name, title, words(scope, "signs"), columns, between_balances(balances, _movements(scope)))


COVERAGE = _layout("coverage", gettext_noop("Contracts issued, by remaining coverage and incurred claims"), CONTRACTS)
HELD_COVERAGE = _layout(
    "held_coverage", gettext_noop("Reinsurance held, by remaining coverage and incurred claims"), REINSURANCE
)
