"""The named numbers of one group's period, from which the formulas of its roll are written."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from actuarial.web.tables import money
from cadangan.i18n import format_number
from cadangan.psak117.lines import LINE_LABELS
from cadangan.psak117.parts import PART_LABELS, Parts
from cadangan.psak117.period import GroupPeriod

_FACTOR_DECIMALS = 14  # enough to redo an amount of a million million to the sen

VALUE_LABELS = {
    "opening": gettext_noop("Opening value"),
    "new": gettext_noop("New business"),
    "accreted": gettext_noop("Interest"),
    "expected": gettext_noop("Expected flows"),
    "expected_closing": gettext_noop("Expected closing value"),
    "closing": gettext_noop("Closing value"),
    "actual": gettext_noop("Actual flows"),
    "opening_current": gettext_noop("Opening value at current rates"),
    "current": gettext_noop("Closing value at current rates"),
}
SUM_LABELS = PART_LABELS | {"total": gettext_noop("Total"), "served": gettext_noop("Served")}
_TWINS_LINE_LABELS = {
    "loss_new": gettext_noop("Recovery of losses on new business"),
    "loss_interest": gettext_noop("Interest on the loss-recovery component"),
    "loss_change": gettext_noop("Recovery of losses and reversals"),
    "loss_release": gettext_noop("Loss-recovery component released"),
    "loss": gettext_noop("Loss-recovery component"),
}


class Term(NamedTuple):
    label: str
    value: float
    is_factor: bool = False

    @property
    def shown(self) -> str:
        if not self.is_factor:
            return money(self.value)
        return format_number(self.value, _FACTOR_DECIMALS).rstrip("0").rstrip(".,")


def line_label(line: str, *, is_ceded: bool) -> str:
    return _((is_ceded and _TWINS_LINE_LABELS.get(line)) or LINE_LABELS[line])


def values_of(period: GroupPeriod) -> dict[str, Parts]:
    """Gives what the period is made of, by the names of VALUE_LABELS."""
    held = {"opening": period.opening.locked, "opening_current": period.opening.current}
    known = period.inputs._asdict() | held | {"accreted": period.steps.interest}
    return {name: known[name] for name in VALUE_LABELS}


def terms_of(period: GroupPeriod, issued: GroupPeriod) -> dict[str, Term]:
    """Names every number that a formula may use. `issued` is a twin's group, or else the group itself."""
    terms = {
        line: Term(line_label(line, is_ceded=period.group.is_ceded), amount) for line, amount in period.lines.items()
    }
    for name, parts in values_of(period).items():
        for part, label in SUM_LABELS.items():
            terms[f"{name}.{part}"] = Term(f"{_(VALUE_LABELS[name])} [{_(label)}]", getattr(parts, part))
    for line in ("loss_new", "loss_change", "loss"):
        terms[f"issued.{line}"] = Term(f"{_('Contracts issued')} [{_(LINE_LABELS[line])}]", issued.lines[line])
    return terms | dict(_carried(period)) | dict(_on_the_way(period))


def _carried(period: GroupPeriod) -> Iterator[tuple[str, Term]]:
    opening, closing, is_ceded = period.opening, period.closing, period.group.is_ceded
    loss = _("Opening loss-recovery component") if is_ceded else _("Opening loss component")
    yield "opening_csm", Term(_("Opening CSM"), opening.csm)
    yield "opening_loss", Term(loss, opening.loss)
    yield "opening_liability", Term(_("Opening liability"), period.opening_lines["liability"])
    yield "opening_acquisition", Term(_("Opening unamortised acquisition"), opening.acquisition)
    yield "acquisition", Term(_("Unamortised acquisition"), closing.acquisition)
    yield "opening_unearned", Term(_("Opening unearned premium"), opening.unearned_premium)
    yield "unearned", Term(_("Unearned premium"), closing.unearned_premium)


def _on_the_way(period: GroupPeriod) -> Iterator[tuple[str, Term]]:
    given, steps, lines = period.inputs, period.steps, period.lines
    yield "growth", Term(_("Growth"), given.growth, is_factor=True)
    yield "new_growth", Term(_("Growth of new business"), given.new_growth, is_factor=True)
    yield "units_provided", Term(_("Coverage units provided"), given.units_provided)
    yield "units_remaining", Term(_("Coverage units remaining"), given.units_remaining)
    yield "recovered", Term(_("Share of losses recovered"), period.recovered_share, is_factor=True)
    yield "loss_ratio", Term(_("Share allocated to the loss"), steps.loss_ratio, is_factor=True)
    yield "loss_allocated", Term(_("Service allocated to the loss"), steps.loss_allocated)
    csm = period.opening.csm + lines["csm_new"] + lines["csm_interest"]
    loss = period.opening.loss + lines["loss_new"] + lines["loss_interest"] - steps.loss_allocated
    yield "csm_so_far", Term(_("CSM before the changes"), csm)
    yield "loss_so_far", Term(_("Loss before the changes"), loss)
    yield "estimates", Term(_("Change in estimates"), steps.estimates.total)
    yield "experience", Term(_("Experience that relates to future service"), steps.experience)
    yield "share", Term(_("Share released"), steps.share, is_factor=True)
