"""What a person should look at before signing a period. A finding is stored as figures, and worded when it is read."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from cadangan.i18n import format_number, gettext_noop
from cadangan.i18n import gettext as _
from cadangan.problems import printable

UNLISTED_GROUPS = "unlisted_groups"
SPANS_YEARS = "spans_years"
EMPTY_OPENING_GROUPS = "empty_opening_groups"
BECAME_ONEROUS = "became_onerous"
LARGE_CSM_CHANGE = "large_csm_change"
NEGATIVE_RISK = "negative_risk"
NETTED_LOSSES = "netted_losses"
NEGATIVE_REVENUE = "negative_revenue"
LEDGER_WITHOUT_POLICIES = "ledger_without_policies"
# Measuring counts these.
NOT_VALUED, MOVED = "not_valued", "moved"
REINSTATED, LEFT_OUT, UNDATED_PRICES = "reinstated", "left_out", "undated_prices"

_MOST_NAMED = 5


class _Wording(NamedTuple):
    title: str
    amount_label: str  # what each group's amount is
    message: str


_WORDINGS = {
    UNLISTED_GROUPS: _Wording(
        gettext_noop("Unfit to publish"),
        gettext_noop("Liability for remaining coverage"),
        gettext_noop(
            "Some policies issued by the opening date are in no opening group, so they opened with no CSM and no "
            "loss. That is no method of transition, and the statements are unfit to publish. List them in the opening."
        ),
    ),
    SPANS_YEARS: _Wording(
        gettext_noop("Opening groups that span years"),
        gettext_noop("Liability for remaining coverage"),
        gettext_noop(
            "Only business from before 2024 may share a group across years of issue. Give each year from 2024 an "
            "opening group of its own."
        ),
    ),
    EMPTY_OPENING_GROUPS: _Wording(
        gettext_noop("Opening groups with no policies"),
        gettext_noop("CSM less loss component"),
        gettext_noop(
            "Some opening groups have balances but no policy in force, or none that is ceded, so the first close "
            "releases those balances. Check their plans and years of issue."
        ),
    ),
    BECAME_ONEROUS: _Wording(
        gettext_noop("Groups that became onerous"),
        gettext_noop("Loss recognised"),
        gettext_noop("Some groups began the period with no loss component, and have recognised a loss in it."),
    ),
    LARGE_CSM_CHANGE: _Wording(
        gettext_noop("Large changes in the CSM"),
        gettext_noop("Changes that adjust the CSM"),
        gettext_noop("Changes in estimates and experience moved the CSM of some groups by more than a fifth."),
    ),
    NEGATIVE_RISK: _Wording(
        gettext_noop("Negative risk adjustment"),
        gettext_noop("Risk margin"),
        gettext_noop(
            "The margins lower the liability of some groups or sets, so their risk adjustment counts as 0. Check that "
            "each margin goes in the direction that costs more."
        ),
    ),
    NETTED_LOSSES: _Wording(
        gettext_noop("Losses netted within sets"),
        gettext_noop("Losses netted away"),
        gettext_noop(
            "Some new policies make a loss on their own, which the gains of others in the same set have netted away."
        ),
    ),
    NEGATIVE_REVENUE: _Wording(
        gettext_noop("Negative revenue"),
        gettext_noop("Insurance revenue"),
        gettext_noop(
            "Some groups have negative insurance revenue, as when a loss exceeds all that is still to be served."
        ),
    ),
    LEDGER_WITHOUT_POLICIES: _Wording(
        gettext_noop("Ledger amounts with no policies"),
        gettext_noop("Difference"),
        gettext_noop(
            "The ledger gives amounts for portfolios that had no such flows and no cover in the period. They have gone "
            "to this year's group of other contracts. Check that they are under the right portfolio."
        ),
    ),
    NOT_VALUED: _Wording(
        gettext_noop("Rows that were not valued"),
        "",
        gettext_noop(
            "Rows that the valuation could not value: %(count)s. They are in no closing figure, so a policy that was "
            "in force is released as if it had left. Correct them and value again."
        ),
    ),
    MOVED: _Wording(
        gettext_noop("Policies that were corrected"),
        "",
        gettext_noop(
            "Policies whose plan, date of issue or age has changed, so that they may be in another group: %(count)s. "
            "Their flows stay with the old group, and their closing value goes to the new one."
        ),
    ),
    REINSTATED: _Wording(
        gettext_noop("Reinstated, though in no earlier extract"),
        "",
        gettext_noop(
            "Policies in force that no earlier extract had, though they were issued a year or more before the old "
            "date: %(count)s. They count as reinstated, and have no flows."
        ),
    ),
    LEFT_OUT: _Wording(
        gettext_noop("Left out of the flows"),
        "",
        gettext_noop(
            "Policies that came and went in the period, but lack the terms to be projected, such as a sum "
            "assured: %(count)s. Their flows are left out."
        ),
    ),
    UNDATED_PRICES: _Wording(
        gettext_noop("Expenses without a date"),
        "",
        gettext_noop(
            "The best estimate has inflation but no date for its expenses, so prices start again at every close, "
            "which adds to the CSM. Give the day whose prices the expenses are at."
        ),
    ),
}
KINDS = tuple(_WORDINGS)


class Finding(NamedTuple):
    kind: str  # one of KINDS; a period has at most one finding of each
    groups: tuple[tuple[str, float], ...] = ()  # each group's name and its amount, the largest first
    rows: int = 0  # the number of policies, for a finding that is not about groups

    @property
    def title(self) -> str:
        return _(_WORDINGS[self.kind].title)

    @property
    def amount_label(self) -> str:
        return _(_WORDINGS[self.kind].amount_label) if self.groups else ""

    @property
    def explanation(self) -> str:
        """Says what was found and what to do, for a page that lists the groups itself."""
        return _(_WORDINGS[self.kind].message) % {"count": format_number(self.rows, 0)}

    @property
    def message(self) -> str:
        """The explanation, with the total and the largest groups."""
        if not self.groups:
            return self.explanation
        named = [f"{printable(name)} ({format_number(amount)})" for name, amount in self.groups[:_MOST_NAMED]]
        if others := len(self.groups) - len(named):
            named.append(_("and %(count)s more") % {"count": format_number(others, 0)})
        total = format_number(sum(amount for _name, amount in self.groups))
        listed = _("%(label)s: %(total)s, in %(groups)s.")
        return f"{self.explanation} {listed % {'label': self.amount_label, 'total': total, 'groups': '; '.join(named)}}"

    def to_json(self) -> dict[str, Any]:
        return self._asdict()

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(data["kind"], tuple((name, amount) for name, amount in data["groups"]), data["rows"])
