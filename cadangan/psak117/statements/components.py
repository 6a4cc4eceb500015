"""The reconciliation by future cash flows, risk adjustment and CSM (101, 104).

It does not apply under premium allocation. Those contracts have one column, so that the totals are the balance sheet's.
"""

from collections.abc import Callable

from cadangan.i18n import gettext_noop
from cadangan.psak117.lines import LINE_LABELS
from cadangan.psak117.statements.layout import TOTAL, Cells, Layout, Row, across, subtotal
from cadangan.psak117.statements.position import OTHER_BALANCES
from cadangan.psak117.statements.profit import LABELS
from cadangan.psak117.statements.reconciling import between_balances, cash_rows, claims_paid, income_rows, words
from cadangan.psak117.statements.terms import CONTRACTS, REINSURANCE, Scope, Terms


def _split(fulfilment: Terms, risk: Terms, **others: Terms) -> Cells:
    """Splits a change in the fulfilment cash flows, of which the risk adjustment's part is known."""
    return across(cash_flows=fulfilment - risk, risk=risk, **others)


def _by_model(scope: Scope, terms: Callable[[Scope], Terms], **others: Terms) -> Cells:
    return across(cash_flows=terms(scope.general), allocated=terms(scope.allocated), **others)


def _with_parts(name: str, label: str, *parts: Row) -> list[Row]:
    whole = subtotal(name, label, *parts, is_kept=False)._replace(style="")
    return [whole, *(row._replace(style="part") for row in parts)]


def _service(scope: Scope) -> list[Row]:
    moved, allocated = scope.general.moved, scope.allocated.moved
    experience = moved("service_paid") - moved("expected_service")
    new_csm, change = moved("csm_new"), moved("csm_change")
    new = _split(moved("loss_new") - new_csm, moved("profitable_risk", "onerous_risk"), csm=new_csm)
    return [
        *_with_parts(
            "current_service",
            gettext_noop("Changes that relate to current service"),
            Row("csm_release", LINE_LABELS["csm_release"], across(csm=-moved("csm_release"))),
            Row("risk_release", LINE_LABELS["risk_release"], across(risk=-moved("risk_release"))),
            Row("experience", gettext_noop("Experience adjustments"), across(cash_flows=experience)),
        ),
        *_with_parts(
            "future_service",
            gettext_noop("Changes that relate to future service"),
            Row("new", gettext_noop("Contracts first recognised in the period"), new),
            Row("csm_change", LINE_LABELS["csm_change"], _split(-change, moved("risk_in_csm_change"), csm=change)),
            Row(
                "loss_change",
                gettext_noop("Changes that do not adjust the CSM"),
                _split(moved("loss_change"), moved("risk_in_loss_change")),
            ),
        ),
        Row(
            "allocated",
            gettext_noop("Contracts under premium allocation"),
            across(allocated=allocated("service_expenses") - allocated("revenue")),
        ),
        Row("default", LABELS["default"], _by_model(scope, lambda one: -one.rise("default_allowance"))),
    ]


def _movements(scope: Scope) -> list[Row]:
    moved = scope.general.moved
    on_csm, on_risk = moved("csm_interest"), moved("risk_interest", "risk_rate_changes")
    finance = _split(moved("interest", "rate_changes") - on_csm, on_risk, csm=on_csm)
    return [
        *income_rows(scope, _service(scope), finance, oci=_split(moved("oci"), moved("risk_oci"))),
        *cash_rows(
            scope,
            premiums=_by_model(scope, lambda one: one.moved("premiums"), other=-scope.rise("receivable")),
            paid=_by_model(scope, lambda one: -claims_paid(one), other=scope.rise("payable")),
            acquisition=_by_model(scope, lambda one: -one.moved("acquisition_paid")),
            other_reserves=across(other=scope.rise("other_reserves")),
        ),
    ]


def _layout(name: str, title: str, scope: Scope) -> Layout:
    def balances(end: str) -> Cells:
        general, allocated = scope.general, scope.allocated
        return across(
            cash_flows=general.at(end, "cash_flows", "outstanding") - general.at(end, "default_allowance"),
            risk=general.at(end, "risk"),
            csm=general.at(end, "csm"),
            allocated=allocated.remaining_coverage(end) + allocated.at(end, "outstanding"),
            other=scope.other_balances(end),
        )

    columns = {
        "cash_flows": gettext_noop("Future cash flows, with incurred claims"),
        "risk": LINE_LABELS["risk_adjustment"],
        "csm": gettext_noop("CSM"),
        "allocated": gettext_noop("Premium allocation"),
        "other": OTHER_BALANCES,
        TOTAL: gettext_noop("Total"),
    }
    return Layout(name, title, words(scope, "signs"), columns, between_balances(balances, _movements(scope)))


COMPONENTS = _layout("components", gettext_noop("Contracts issued, by cash flows, risk adjustment and CSM"), CONTRACTS)
HELD_COMPONENTS = _layout(
    "held_components", gettext_noop("Reinsurance held, by cash flows, risk adjustment and CSM"), REINSURANCE
)
