"""The balance sheet (78), what its closing balances are made of, and the bridge to them from the booked reserve."""

from collections.abc import Callable

from cadangan.i18n import gettext_noop
from cadangan.psak117.lines import LINE_LABELS
from cadangan.psak117.statements.layout import BY_SIDE, Layout, Row, Style, by_side, subtotal
from cadangan.psak117.statements.terms import ASSET, CLOSING, CONTRACTS, ENDS, LIABILITY, REINSURANCE, Scope, Terms

END_LABELS = dict(zip(ENDS, (gettext_noop("Opening balance"), gettext_noop("Closing balance")), strict=True))
INCURRED, OTHER_BALANCES = gettext_noop("Incurred claims"), gettext_noop("Other balances")


def _at_both_ends(name: str, label: str, terms: Callable[[str], Terms]) -> Row:
    return Row(name, label, {end: terms(end) for end in ENDS})


def _position_rows() -> tuple[Row, ...]:
    issued, held = CONTRACTS.whole, REINSURANCE.whole
    assets = (
        _at_both_ends("issued_assets", gettext_noop("Insurance contract assets"), lambda at: -issued(at).where(ASSET)),
        _at_both_ends("held_assets", gettext_noop("Reinsurance contract assets"), lambda at: held(at).where(ASSET)),
    )
    owed, owed_held = gettext_noop("Insurance contract liabilities"), gettext_noop("Reinsurance contract liabilities")
    liabilities = (
        _at_both_ends("issued_liabilities", owed, lambda at: issued(at).where(LIABILITY)),
        _at_both_ends("held_liabilities", owed_held, lambda at: -held(at).where(LIABILITY)),
    )
    in_equity = gettext_noop("Other comprehensive income held in equity")
    return (
        *(row._replace(is_kept=True) for row in assets),
        subtotal("assets", gettext_noop("Total assets"), *assets),
        *(row._replace(is_kept=True) for row in liabilities),
        subtotal("liabilities", gettext_noop("Total liabilities"), *liabilities),
        Row("net", gettext_noop("Net liability"), {end: issued(end) - held(end) for end in ENDS}, "total", True),
        _at_both_ends("in_oci", in_equity, lambda at: REINSURANCE.at(at, "in_oci") - CONTRACTS.at(at, "in_oci")),
    )


POSITION = Layout(
    "position",
    gettext_noop("Balance sheet"),
    gettext_noop(
        "Each portfolio is an asset or a liability as a whole, with its unpaid claims and other balances. Its "
        "reinsurance is judged apart."
    ),
    END_LABELS,
    _position_rows(),
)


def sided(name: str, label: str, terms: Callable[[Scope], Terms], style: Style = "") -> Row:
    """Makes a row that has the same figure for the contracts issued and for the reinsurance held."""
    return Row(name, label, by_side(terms(CONTRACTS), terms(REINSURANCE)), style, is_kept=style == "total")


def _balance(name: str, label: str, style: Style = "") -> Row:
    return sided(name, label, lambda scope: scope.at(CLOSING, name), style)


def _best_estimate(scope: Scope) -> Terms:
    """The valuation's own best estimate, which allows for the reinsurer's default."""
    return scope.at(CLOSING, "cash_flows") - scope.at(CLOSING, "default_allowance")


_RISK, _CSM = _balance("risk", LINE_LABELS["risk_adjustment"]), _balance("csm", LINE_LABELS["csm"])
_REMAINING = sided(
    "remaining", gettext_noop("Remaining coverage"), lambda one: one.remaining_coverage(CLOSING), "total"
)
_BEYOND_COVERAGE = (
    sided("incurred_claims", INCURRED, lambda scope: scope.at(CLOSING, "outstanding")),
    sided("receivable", gettext_noop("Premiums due and unpaid"), lambda scope: -scope.at(CLOSING, "receivable")),
    _balance("payable", gettext_noop("Payable to policyholders")),
    _balance("other_reserves", gettext_noop("Other reserves")),
    sided("total", gettext_noop("In the balance sheet"), lambda scope: scope.whole(CLOSING), "total"),
)

MAKEUP = Layout(
    "makeup",
    gettext_noop("What the closing balance is made of"),
    gettext_noop("A liability is positive for contracts issued, and an asset is positive for reinsurance held."),
    BY_SIDE,
    (
        sided("future_cash_flows", LINE_LABELS["future_cash_flows"], lambda one: one.general.at(CLOSING, "cash_flows")),
        _RISK._replace(name="risk_adjustment"),
        _CSM,
        sided(
            "allocated",
            gettext_noop("Contracts under premium allocation"),
            lambda scope: scope.allocated.at(CLOSING, "liability"),
        ),
        sided("default", LINE_LABELS["default_allowance"], lambda scope: -scope.at(CLOSING, "default_allowance")),
        _REMAINING,
        _balance("loss", gettext_noop("Of which the loss component, or its recovery"), "part"),
        *_BEYOND_COVERAGE,
    ),
)

BRIDGE = Layout(
    "bridge",
    gettext_noop("From the booked reserve to the balance sheet"),
    gettext_noop(
        "It starts from the valuation's booked reserve and reinsurance asset. Taking out their margins leaves the "
        "valuation's best estimate, to which PSAK 117 adds margins of its own. If the basis books nothing, the "
        "reserve is the one that the report led with."
    ),
    BY_SIDE,
    (
        sided("booked", gettext_noop("Booked reserve"), lambda scope: scope.at(CLOSING, "booked", "top_ups"), "total"),
        sided("top_ups", gettext_noop("Take out the top-ups"), lambda scope: -scope.at(CLOSING, "top_ups")),
        sided(
            "margins",
            gettext_noop("Take out the margins and floors"),
            lambda scope: _best_estimate(scope) - scope.at(CLOSING, "booked"),
        ),
        sided("best_estimate", gettext_noop("Best estimate"), _best_estimate, "total"),
        _RISK,
        _CSM,
        sided(
            "allocated",
            gettext_noop("Premium allocation: unearned premium and loss, less the best estimate"),
            lambda scope: scope.allocated.at(CLOSING, "liability") - scope.allocated.at(CLOSING, "cash_flows"),
        ),
        _REMAINING,
        *_BEYOND_COVERAGE,
    ),
)
