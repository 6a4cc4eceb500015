"""The accounts that the journal posts to, and the entries that it makes on them."""

from collections.abc import Callable
from typing import NamedTuple

from cadangan.i18n import gettext_noop
from cadangan.psak117.lines import LINE_LABELS
from cadangan.psak117.statements.profit import LABELS
from cadangan.psak117.statements.reconciling import claims_paid, words
from cadangan.psak117.statements.terms import CONTRACTS, HELD, OPENING, REINSURANCE, Scope, Terms

ROUNDING, TRANSITION = "rounding", "transition"


class Account(NamedTuple):
    label: str
    balance: Callable[[str], Terms] | None = None  # at either end, as a debit; only for those of the balance sheet


def _without_loss(scope: Scope, end: str) -> Terms:
    return scope.at(end, "liability") - scope.at(end, "loss")


def _credit(scope: Scope, name: str) -> Callable[[str], Terms]:
    return lambda end: -scope.at(end, name)


def _debit(scope: Scope, name: str) -> Callable[[str], Terms]:
    return lambda end: scope.at(end, name)


# The names are stored with the users' codes. Those of reinsurance held start with "held_".
ACCOUNTS = {
    "remaining": Account(LINE_LABELS["liability"], lambda end: -_without_loss(CONTRACTS, end)),
    "loss": Account(LINE_LABELS["loss"], _credit(CONTRACTS, "loss")),
    "incurred": Account(gettext_noop("Liability for incurred claims"), _credit(CONTRACTS, "outstanding")),
    "receivable": Account(gettext_noop("Premiums receivable"), _debit(CONTRACTS, "receivable")),
    "payable": Account(gettext_noop("Payable to policyholders"), _credit(CONTRACTS, "payable")),
    "other_reserves": Account(gettext_noop("Other reserves"), _credit(CONTRACTS, "other_reserves")),
    "revenue": Account(LINE_LABELS["revenue"]),
    "expenses": Account(LINE_LABELS["service_expenses"]),
    "finance": Account(LABELS["finance"]),
    "oci": Account(LABELS["oci"]),
    "cash": Account(gettext_noop("Cash clearing")),
    ROUNDING: Account(gettext_noop("Rounding differences")),
    TRANSITION: Account(gettext_noop("Equity at the opening")),
    "held_remaining": Account(
        gettext_noop("Reinsurance asset for remaining coverage"), lambda end: _without_loss(REINSURANCE, end)
    ),
    "held_loss": Account(words(REINSURANCE, "loss"), _debit(REINSURANCE, "loss")),
    "held_allowance": Account(LINE_LABELS["default_allowance"], _credit(REINSURANCE, "default_allowance")),
    "held_incurred": Account(gettext_noop("Reinsurance asset for incurred claims"), _debit(REINSURANCE, "outstanding")),
    "held_payable": Account(gettext_noop("Payable to reinsurers"), _credit(REINSURANCE, "receivable")),
    "held_other_reserves": Account(
        gettext_noop("The reinsurers' part of other reserves"), _debit(REINSURANCE, "other_reserves")
    ),
    "held_premiums": Account(LABELS["held_premiums"]),
    "held_recoveries": Account(LABELS["held_recoveries"]),
    "held_default": Account(LABELS["default"]),
    "held_finance": Account(LABELS["held_finance"]),
    "held_oci": Account(gettext_noop("Other comprehensive income on reinsurance")),
    "held_cash": Account(gettext_noop("Cash clearing with reinsurers")),
}


class Entry(NamedTuple):
    """A debit and a credit of one amount. If the amount is negative, they change places."""

    name: str
    label: str
    debit: str
    credit: str
    terms: Terms


def _issued_entries(scope: Scope) -> list[Entry]:
    moved, rise = scope.moved, scope.rise
    acquisition, expensed = scope.general.moved("acquisition_paid"), scope.allocated.moved("acquisition_paid")
    paid, on_loss = gettext_noop("Claims, benefits and expenses paid"), moved("loss_interest")
    return [
        Entry("premiums", gettext_noop("Premiums due"), "cash", "remaining", moved("premiums")),
        Entry("receivable", gettext_noop("Change in premiums receivable"), "receivable", "cash", rise("receivable")),
        Entry("acquisition", LINE_LABELS["acquisition_paid"], "remaining", "cash", acquisition),
        Entry("acquisition_expensed", LABELS["acquisition_expensed"], "expenses", "cash", expensed),
        Entry("revenue", LINE_LABELS["revenue"], "remaining", "revenue", moved("revenue")),
        Entry("incurred", LINE_LABELS["service_paid"], "expenses", "incurred", moved("service_paid")),
        Entry("investment", LINE_LABELS["investment_paid"], "remaining", "incurred", moved("investment_paid")),
        Entry("paid", paid, "incurred", "cash", claims_paid(scope)),
        Entry(
            "payable", gettext_noop("Change in amounts payable to policyholders"), "cash", "payable", rise("payable")
        ),
        Entry("amortisation", LINE_LABELS["amortisation"], "expenses", "remaining", moved("amortisation")),
        Entry("losses", words(CONTRACTS, "losses"), "expenses", "loss", moved("loss_new", "loss_change")),
        Entry("loss_release", LINE_LABELS["loss_release"], "loss", "expenses", moved("loss_release")),
        Entry("interest", LINE_LABELS["interest"], "finance", "remaining", moved("interest") - on_loss),
        Entry("loss_interest", LINE_LABELS["loss_interest"], "finance", "loss", on_loss),
        Entry("rate_changes", LINE_LABELS["rate_changes"], "finance", "remaining", moved("rate_changes")),
        Entry("oci", LINE_LABELS["rate_changes"], "oci", "remaining", moved("oci")),
        Entry("reserves", gettext_noop("Change in other reserves"), "cash", "other_reserves", rise("other_reserves")),
    ]


# The entries that reinsurance held has too, in the company's words.
_HELD_LABELS = {
    "premiums": gettext_noop("Reinsurance premiums due"),
    "receivable": gettext_noop("Change in amounts payable to reinsurers"),
    "revenue": LABELS["held_premiums"],
    "incurred": LABELS["held_claims"],
    "investment": gettext_noop("Recoveries of investment components"),
    "paid": words(REINSURANCE, "paid"),
    "losses": LABELS["held_losses"],
    "loss_release": LABELS["held_loss_release"],
    "interest": gettext_noop("Interest accreted on reinsurance"),
    "loss_interest": gettext_noop("Interest on the loss-recovery component"),
    "rate_changes": gettext_noop("Changes in interest rates, on reinsurance"),
    "oci": gettext_noop("Changes in interest rates, on reinsurance"),
    "reserves": gettext_noop("Change in the reinsurers' part of other reserves"),
}
_HELD_ACCOUNTS = {"receivable": "payable", "revenue": "premiums", "expenses": "recoveries"}


def _held_entries() -> list[Entry]:
    """Mirrors the entries that the reinsurer would make: its debit is the company's credit."""

    def held(account: str) -> str:
        return f"{HELD}_{_HELD_ACCOUNTS.get(account, account)}"

    mirrored = [
        Entry(f"{HELD}_{one.name}", _HELD_LABELS[one.name], held(one.credit), held(one.debit), one.terms)
        for one in _issued_entries(REINSURANCE)
        if one.name in _HELD_LABELS
    ]
    allowed = REINSURANCE.rise("default_allowance")
    return [*mirrored, Entry("held_default", LABELS["default"], "held_default", "held_allowance", allowed)]


ENTRIES = (*_issued_entries(CONTRACTS), *_held_entries())
ENTRY_LABELS = {entry.name: entry.label for entry in ENTRIES} | {
    ROUNDING: gettext_noop("Rounding to the sen"),
    OPENING: gettext_noop("Opening balance"),
}
# What equity holds of other comprehensive income at the opening, as debits. Later periods take it back to 0.
OPENING_OCI = {"oci": CONTRACTS.at(OPENING, "in_oci"), "held_oci": -REINSURANCE.at(OPENING, "in_oci")}
