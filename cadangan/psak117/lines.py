"""The lines of one group's period. A twin has the same, as the reinsurer sees them."""

from cadangan.i18n import gettext_noop

MOVEMENT_LABELS = {
    "csm_new": gettext_noop("CSM of new business"),
    "loss_new": gettext_noop("Losses on new business"),
    "csm_interest": gettext_noop("Interest on the CSM"),
    "loss_interest": gettext_noop("Interest on the loss component"),
    "csm_change": gettext_noop("Changes that adjust the CSM"),
    "loss_change": gettext_noop("Losses and reversals of losses"),
    "risk_release": gettext_noop("Risk adjustment released"),
    "csm_release": gettext_noop("CSM released"),
    "loss_release": gettext_noop("Loss component released"),
    "amortisation": gettext_noop("Amortisation of acquisition cash flows"),
    "revenue": gettext_noop("Insurance revenue"),
    "service_expenses": gettext_noop("Insurance service expenses"),
    "interest": gettext_noop("Interest accreted"),
    "rate_changes": gettext_noop("Changes in interest rates"),
    "premiums": gettext_noop("Premiums"),
    "service_paid": gettext_noop("Claims and expenses incurred"),
    "investment_paid": gettext_noop("Investment components incurred"),
    "acquisition_paid": gettext_noop("Acquisition cash flows"),
}
BALANCE_LABELS = {
    "future_cash_flows": gettext_noop("Future cash flows"),
    "risk_adjustment": gettext_noop("Risk adjustment"),
    "csm": gettext_noop("Contractual service margin (CSM)"),
    "loss": gettext_noop("Loss component"),
    "liability": gettext_noop("Liability for remaining coverage"),
    "default_allowance": gettext_noop("Allowance for the reinsurer's default"),
}
LINE_LABELS = MOVEMENT_LABELS | BALANCE_LABELS
MOVEMENTS, BALANCES, LINES = tuple(MOVEMENT_LABELS), tuple(BALANCE_LABELS), tuple(LINE_LABELS)
