"""Profit or loss, and other comprehensive income (80–92), with the analysis of revenue (106)."""

from cadangan.i18n import gettext_noop
from cadangan.psak117.lines import LINE_LABELS
from cadangan.psak117.statements.layout import Layout, Row, Style, subtotal
from cadangan.psak117.statements.terms import CONTRACTS, REINSURANCE, Scope, Terms

LABELS = {
    "service_result": gettext_noop("Insurance service result"),
    "finance": gettext_noop("Insurance finance expenses"),
    "oci": gettext_noop("Other comprehensive income"),
    "held_premiums": gettext_noop("Allocation of reinsurance premiums"),
    "held_recoveries": gettext_noop("Amounts recoverable from reinsurers"),
    "held_claims": gettext_noop("Recoveries of incurred claims"),
    "held_losses": gettext_noop("Recoveries of losses, and their reversals"),
    "held_loss_release": gettext_noop("Loss-recovery component released"),
    "held_finance": gettext_noop("Reinsurance finance income"),
    "default": gettext_noop("Change in the allowance for the reinsurer's default"),
    "acquisition_expensed": gettext_noop("Acquisition cash flows expensed when incurred"),
}


def _row(name: str, label: str, terms: Terms, style: Style = "", *, is_kept: bool = False) -> Row:
    return Row(name, label, {"amount": terms}, style, is_kept)


def _parts(prefix: str, *parts: tuple[str, str, Terms]) -> list[Row]:
    return [_row(f"{prefix}_{name}", label, terms, "part") for name, label, terms in parts]


def _for_service(scope: Scope, expected: str, loss: str) -> list[tuple[str, str, Terms]]:
    """Lists what the revenue of a group or of a twin is made of (B124, B125)."""
    general = scope.general
    return [
        ("expected", expected, general.moved("expected_service")),
        ("risk", LINE_LABELS["risk_release"], general.moved("risk_release")),
        ("loss", loss, -general.moved("loss_release")),
        ("csm", LINE_LABELS["csm_release"], general.moved("csm_release")),
        ("acquisition", gettext_noop("Recovery of acquisition cash flows"), general.moved("amortisation")),
        ("allocated", gettext_noop("Contracts under premium allocation"), scope.allocated.moved("revenue")),
    ]


def _issued_service() -> list[Row]:
    moved = CONTRACTS.moved
    expected, loss = gettext_noop("Expected claims and expenses"), gettext_noop("Allocated to the loss component")
    return [
        _row("revenue", LINE_LABELS["revenue"], moved("revenue"), is_kept=True),
        *_parts("revenue", *_for_service(CONTRACTS, expected, loss)),
        _row("service_expenses", LINE_LABELS["service_expenses"], -moved("service_expenses"), is_kept=True),
        *_parts(
            "expenses",
            ("incurred", LINE_LABELS["service_paid"], -moved("service_paid")),
            ("loss_release", LINE_LABELS["loss_release"], moved("loss_release")),
            ("amortisation", LINE_LABELS["amortisation"], -moved("amortisation")),
            ("acquisition", LABELS["acquisition_expensed"], -CONTRACTS.allocated.moved("acquisition_paid")),
            ("loss_new", LINE_LABELS["loss_new"], -moved("loss_new")),
            ("loss_change", LINE_LABELS["loss_change"], -moved("loss_change")),
        ),
    ]


def _held_service() -> list[Row]:
    moved = REINSURANCE.moved
    expected, loss = gettext_noop("Expected recoveries"), gettext_noop("Allocated to the loss-recovery component")
    cost = [(name, label, -terms) for name, label, terms in _for_service(REINSURANCE, expected, loss)]
    return [
        _row("held_premiums", LABELS["held_premiums"], -moved("revenue")),
        *_parts("held_premiums", *cost),
        _row("held_recoveries", LABELS["held_recoveries"], moved("service_expenses")),
        *_parts(
            "held_recoveries",
            ("incurred", LABELS["held_claims"], moved("service_paid")),
            ("loss_release", LABELS["held_loss_release"], -moved("loss_release")),
            ("losses", LABELS["held_losses"], moved("loss_new", "loss_change")),
        ),
        _row("default", LABELS["default"], -REINSURANCE.rise("default_allowance")),
    ]


def _finance() -> list[Row]:
    lines, issued, held = ("interest", "rate_changes"), CONTRACTS.moved, REINSURANCE.moved
    return [
        _row("finance", LABELS["finance"], -issued(*lines), is_kept=True),
        *_parts("finance", *((line, LINE_LABELS[line], -issued(line)) for line in lines)),
        _row("held_finance", LABELS["held_finance"], held(*lines)),
        *_parts("held_finance", *((line, LINE_LABELS[line], held(line)) for line in lines)),
    ]


def _rows() -> tuple[Row, ...]:
    issued, held, finance = _issued_service(), _held_service(), _finance()
    result = subtotal("service_result", LABELS["service_result"], *issued, *held)
    profit = subtotal("profit", gettext_noop("Profit or loss from insurance contracts"), result, *finance)
    oci = _row("oci", LABELS["oci"], REINSURANCE.moved("oci") - CONTRACTS.moved("oci"))
    return (
        *issued,
        subtotal("issued_result", gettext_noop("Service result before reinsurance"), *issued, is_kept=False),
        *held,
        subtotal("reinsurance_result", gettext_noop("Net result of reinsurance held"), *held, is_kept=False),
        result,
        *finance,
        subtotal("net_finance", gettext_noop("Net finance result"), *finance, is_kept=False),
        profit,
        oci,
        *_parts(
            "oci",
            ("issued", LABELS["finance"], -CONTRACTS.moved("oci")),
            ("held", LABELS["held_finance"], REINSURANCE.moved("oci")),
        ),
        subtotal("comprehensive", gettext_noop("Total comprehensive income"), profit, oci, is_kept=False),
    )


PROFIT = Layout(
    "profit",
    gettext_noop("Profit or loss"),
    gettext_noop(
        "Income is positive and expenses are negative. Investment income, tax and expenses that belong to no contract "
        "are not included."
    ),
    {"amount": gettext_noop("Amount")},
    _rows(),
)
