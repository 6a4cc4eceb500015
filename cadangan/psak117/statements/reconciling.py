"""What the two reconciliations share (99, 103, 105): their balances, their cash flows and their wording.

Reinsurance held has the same rows as the contracts issued, as the reinsurer sees them, under the company's words.
"""

from collections.abc import Callable, Sequence

from cadangan.i18n import gettext_noop
from cadangan.psak117.lines import LINE_LABELS
from cadangan.psak117.statements.layout import Cells, Row, subtotal
from cadangan.psak117.statements.position import END_LABELS
from cadangan.psak117.statements.profit import LABELS
from cadangan.psak117.statements.terms import ASSET, CLOSING, HELD, LIABILITY, OPENING, Scope, Terms

# Each label for the contracts issued, and then for the reinsurance held.
_WORDS = {
    "signs": (
        gettext_noop("A liability is positive. Incurred claims are not discounted, and have no risk adjustment."),
        gettext_noop("An asset is positive. Incurred claims are not discounted, and have no risk adjustment."),
    ),
    "revenue": (LINE_LABELS["revenue"], LABELS["held_premiums"]),
    "service_expenses": (LINE_LABELS["service_expenses"], LABELS["held_recoveries"]),
    "incurred": (LINE_LABELS["service_paid"], LABELS["held_claims"]),
    "loss_release": (LINE_LABELS["loss_release"], LABELS["held_loss_release"]),
    "losses": (gettext_noop("Losses on onerous groups, and their reversals"), LABELS["held_losses"]),
    "loss": (LINE_LABELS["loss"], gettext_noop("Loss-recovery component")),
    "without_loss": (
        gettext_noop("Remaining coverage, without the loss component"),
        gettext_noop("Remaining coverage, without the loss recovery"),
    ),
    "service_result": (
        gettext_noop("Service result before reinsurance"),
        gettext_noop("Net result of reinsurance held"),
    ),
    "finance": (LABELS["finance"], LABELS["held_finance"]),
    "premiums": (gettext_noop("Premiums received"), gettext_noop("Reinsurance premiums paid")),
    "paid": (gettext_noop("Claims, benefits and expenses paid"), gettext_noop("Recoveries received")),
}
_STANDINGS = {
    LIABILITY: gettext_noop("Portfolios that are liabilities"),
    ASSET: gettext_noop("Portfolios that are assets"),
}


def words(scope: Scope, name: str) -> str:
    return _WORDS[name][scope.side == HELD]


def claims_paid(scope: Scope) -> Terms:
    """The claims, benefits and expenses that fell due, less the rise in those that are outstanding."""
    return scope.moved("service_paid", "investment_paid") - scope.rise("outstanding")


def cash_rows(scope: Scope, premiums: Cells, paid: Cells, acquisition: Cells, other_reserves: Cells) -> list[Row]:
    rows = [
        Row("premiums", words(scope, "premiums"), premiums),
        Row("paid", words(scope, "paid"), paid),
        Row("acquisition", LINE_LABELS["acquisition_paid"], acquisition),
        Row("other_reserves", gettext_noop("Net amounts put into other reserves"), other_reserves),
    ]
    return [*rows, subtotal("cash", gettext_noop("Total cash flows"), *rows)]


def income_rows(scope: Scope, service: Sequence[Row], finance: Cells, oci: Cells) -> list[Row]:
    result = subtotal("service_result", words(scope, "service_result"), *service)
    rows = [result, Row("finance", words(scope, "finance"), finance), Row("oci", LABELS["oci"], oci)]
    return [*service, *rows, subtotal("comprehensive", gettext_noop("Total in comprehensive income"), *rows)]


def between_balances(balances: Callable[[str], Cells], rows: Sequence[Row]) -> tuple[Row, ...]:
    """Puts the opening balances before the rows and the closing ones after, each split by standing (99)."""

    def at(end: str) -> list[Row]:
        cells = balances(end)
        parts = (
            Row(f"{end}_{standing}", label, {name: terms.where(standing) for name, terms in cells.items()}, "part")
            for standing, label in _STANDINGS.items()
        )
        return [Row(end, END_LABELS[end], cells, "total", is_kept=True), *parts]

    return (*at(OPENING), *rows, *at(CLOSING))
