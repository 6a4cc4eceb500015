"""Where the CSM comes from and where it goes: new business (107), its movement, and its expected release (109)."""

from cadangan.i18n import gettext_noop
from cadangan.psak117.lines import LINE_LABELS
from cadangan.psak117.statements.layout import BY_SIDE, TOTAL, Cells, Layout, Row, across, subtotal
from cadangan.psak117.statements.position import END_LABELS, sided
from cadangan.psak117.statements.terms import CLOSING, CONTRACTS, OPENING, REINSURANCE, Scope

# One for each of UNITS_BY_BAND.
BAND_LABELS = (
    gettext_noop("Within a year"),
    gettext_noop("1 to 2 years"),
    gettext_noop("2 to 3 years"),
    gettext_noop("3 to 4 years"),
    gettext_noop("4 to 5 years"),
    gettext_noop("5 to 10 years"),
    gettext_noop("After 10 years"),
)


def _new_rows(scope: Scope, claims: str, premiums: str, loss: str) -> tuple[Row, ...]:
    def cells(name: str) -> Cells:
        return across(**{kind: scope.general.moved(f"{kind}_{name}") for kind in ("profitable", "onerous")})

    return (
        Row("claims", claims, cells("claims")),
        Row("acquisition", LINE_LABELS["acquisition_paid"], cells("acquisition")),
        Row("premiums", premiums, {column: -terms for column, terms in cells("premiums").items()}),
        Row("risk", LINE_LABELS["risk_adjustment"], cells("risk")),
        Row("csm", LINE_LABELS["csm"], cells("csm"), is_kept=True),
        Row("loss", loss, cells("loss"), "total", is_kept=True),
    )


NEW_BUSINESS = Layout(
    "new_business",
    gettext_noop("New business"),
    gettext_noop(
        "Present values at issue, under the general model. What goes out is positive. A group counts as onerous if it "
        "was placed so, or if its new business gave a loss."
    ),
    {
        "profitable": gettext_noop("Groups that are not onerous"),
        "onerous": gettext_noop("Onerous groups"),
        TOTAL: gettext_noop("Total"),
    },
    _new_rows(
        CONTRACTS, gettext_noop("Claims, benefits and expenses"), LINE_LABELS["premiums"], LINE_LABELS["loss_new"]
    ),
)
HELD_NEW_BUSINESS = Layout(
    "held_new_business",
    gettext_noop("Reinsurance of new business"),
    gettext_noop("Present values at issue, under the general model. What comes in is positive."),
    {
        "profitable": gettext_noop("Of groups that are not onerous"),
        "onerous": gettext_noop("Of onerous groups"),
        TOTAL: gettext_noop("Total"),
    },
    _new_rows(
        REINSURANCE,
        gettext_noop("Recoveries"),
        gettext_noop("Ceded premiums"),
        gettext_noop("Recovery of losses on new business"),
    ),
)

CSM = Layout(
    "csm",
    gettext_noop("Movement of the CSM"),
    gettext_noop("The CSM of reinsurance held is a cost still to come if positive, and a gain if negative."),
    BY_SIDE,
    (
        sided(OPENING, END_LABELS[OPENING], lambda scope: scope.at(OPENING, "csm"), "total"),
        sided("new", LINE_LABELS["csm_new"], lambda scope: scope.moved("csm_new")),
        sided("interest", LINE_LABELS["csm_interest"], lambda scope: scope.moved("csm_interest")),
        sided("change", LINE_LABELS["csm_change"], lambda scope: scope.moved("csm_change")),
        sided("release", LINE_LABELS["csm_release"], lambda scope: -scope.moved("csm_release")),
        sided(CLOSING, END_LABELS[CLOSING], lambda scope: scope.at(CLOSING, "csm"), "total"),
    ),
)


def _band(band: int) -> Row:
    row = sided(f"band_{band}", BAND_LABELS[band], lambda scope: scope.general.at(CLOSING, f"csm_band_{band}"))
    return row._replace(is_kept=True)


_BANDS = tuple(map(_band, range(len(BAND_LABELS))))
RELEASE = Layout(
    "release",
    gettext_noop("When the CSM is expected to be released"),
    gettext_noop("Each group's closing CSM is shared by its remaining coverage units. Future interest is left out."),
    BY_SIDE,
    (*_BANDS, subtotal(TOTAL, gettext_noop("Total"), *_BANDS)),
)
