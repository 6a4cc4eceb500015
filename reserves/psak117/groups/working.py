"""A group's roll written out, so that it can be redone on a calculator.

Each formula is written once, and shown twice: in words, and with the group's numbers. Its result is the figure that
the close stored, and is never worked out again here.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from html import escape
from typing import NamedTuple

from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from cadangan.psak117.period import GroupPeriod
from reserves.psak117.groups.terms import Term, terms_of

_NAME = re.compile(r"\b(?!max\b)[a-z][a-z_.]*")
_IDENTITY = (
    "opening_liability + actual.premiums − actual.service − actual.investment − actual.acquisition"
    " − revenue + service_expenses"
)
# A step's title, a sentence about it, and its formulas by the names of their results.
_Formulas = tuple[str, str, dict[str, str]]


class Equation(NamedTuple):
    result: Term
    formula: str
    terms: Mapping[str, Term]

    def _with(self, spelt: Callable[[Term], str]) -> str:
        return _NAME.sub(lambda name: spelt(self.terms[name[0]]), self.formula)

    @property
    def has_terms(self) -> bool:
        return bool(_NAME.search(self.formula))

    @property
    def is_sum(self) -> bool:
        """Whether there is anything to work out: a formula may be just one term, or a constant."""
        return " " in self.formula

    @property
    def words(self) -> str:
        return self._with(lambda term: term.label)

    @property
    def marked_words(self) -> SafeString:
        return mark_safe(self._with(lambda term: f"<var>{escape(term.label)}</var>"))

    @property
    def numbers(self) -> str:
        return self._with(lambda term: f"({term.shown})" if term.shown.startswith("-") else term.shown)


class Step(NamedTuple):
    title: str
    explanation: str
    equations: list[Equation]


def working_of(period: GroupPeriod, issued: GroupPeriod) -> list[Step]:
    """Writes out a group's roll. `issued` is a twin's group, or else the group itself."""
    terms, model = terms_of(period, issued), _general if period.group.model == "general" else _allocated
    return [
        Step(title, explanation, [Equation(terms[name], formula, terms) for name, formula in formulas.items()])
        for title, explanation, formulas in model(period)
    ]


def _general(period: GroupPeriod) -> Iterator[_Formulas]:
    steps = _new_business(period), _interest(), _allocation(period), _changes(period), _release(period)
    for number, (title, explanation, formulas) in enumerate(steps, 1):
        yield f"{number}. {title}", explanation, formulas
    results = {
        "revenue": "expected.served − loss_release + csm_release + amortisation",
        "service_expenses": "actual.service + amortisation − loss_release + loss_new + loss_change",
        "interest": "accreted.total + csm_interest",
        "rate_changes": "(current.total − closing.total) − (opening_current.total − opening.total)",
    }
    yield _("The period's result"), "", results
    balances = {
        "csm": "csm_so_far + csm_change − csm_release",
        "loss": "opening_loss + loss_new + loss_interest + loss_change − loss_release",
        "acquisition": "opening_acquisition + actual.acquisition − amortisation",
        "future_cash_flows": "current.total − current.risk",
        "liability": "future_cash_flows + current.risk + csm",
    }
    yield _("Closing balances"), "", balances
    yield _identity(f"{_IDENTITY} + interest + rate_changes")


def _new_business(period: GroupPeriod) -> _Formulas:
    if period.group.is_ceded:
        about = _("A share of the group's new losses is recovered. The CSM takes the rest, and may be negative (66A).")
        loss = "max(recovered × issued.loss_new; −opening_loss)"
    else:
        about = _("A gain adds to the CSM. A loss uses up the CSM, and what is left of it is an expense (38, 47).")
        loss = "max(0; opening_loss − opening_csm + new.total) − opening_loss"
    return _("New business"), about, {"loss_new": loss, "csm_new": "loss_new − new.total"}


def _interest() -> _Formulas:
    formulas = {"risk_release": "opening.risk × growth + new.risk × new_growth − expected_closing.risk"}
    for of in ("total", "served"):
        formulas[f"accreted.{of}"] = f"expected_closing.{of} − opening.{of} − new.{of} + expected.{of}"
    formulas["csm_interest"] = "opening_csm × (growth − 1) + csm_new × (new_growth − 1)"
    about = _("Interest is on the locked curves (B72). The risk adjustment released stands among the expected flows.")
    return _("Interest"), about, formulas


def _allocation(period: GroupPeriod) -> _Formulas:
    about = _("The loss takes its share of the interest and of the service, which is then kept out of revenue (50).")
    ratio = "(opening_loss + loss_new) ÷ (opening.served + new.served)"
    if period.opening.locked.plus(period.inputs.new).served <= 0:
        about, ratio = _("There was nothing to serve, so the loss takes no share (50)."), "0"
    formulas = {
        "loss_ratio": ratio,
        "loss_interest": "loss_ratio × accreted.served",
        "loss_allocated": "loss_ratio × expected.served",
    }
    return _("Allocation to the loss"), about, formulas


def _changes(period: GroupPeriod) -> _Formulas:
    if period.group.is_ceded:
        about = _("A share of the change in the group's loss is recovered. The CSM takes the rest (66).")
        loss = "max(recovered × issued.loss_change; −loss_so_far)"
    else:
        about = _("A rise uses up the CSM before it makes a loss. A fall reverses any loss first (B96).")
        loss = "max(0; loss_so_far − csm_so_far + estimates + experience) − loss_so_far"
    differences = (f"(actual.{part} − expected.{part})" for part in ("investment", "acquisition", "premiums"))
    formulas = {
        "csm_so_far": "opening_csm + csm_new + csm_interest",
        "loss_so_far": "opening_loss + loss_new + loss_interest − loss_allocated",
        "estimates": "closing.total − expected_closing.total",
        "experience": "{} + {} − {}".format(*differences),
        "loss_change": loss,
        "csm_change": "loss_change − estimates − experience",
    }
    return _("Changes that relate to future service"), about, formulas


def _release(period: GroupPeriod) -> _Formulas:
    about = _("The CSM and the acquisition cash flows are released in step with the coverage units (B119, B125).")
    share, loss = "units_provided ÷ (units_provided + units_remaining)", "loss_allocated"
    if period.inputs.units_remaining <= 0:
        about = _("No coverage units remain, so all that is left is released (B119).")
        share, loss = "1", "loss_allocated + loss_so_far + loss_change"
    elif period.group.is_ceded:
        loss = "loss_allocated + max(0; loss_so_far + loss_change − recovered × issued.loss)"
    formulas = {
        "share": share,
        "csm_release": "share × (csm_so_far + csm_change)",
        "amortisation": "share × (opening_acquisition + actual.acquisition)",
        "loss_release": loss,
    }
    return _("Release"), about, formulas


def _allocated(period: GroupPeriod) -> Iterator[_Formulas]:
    if period.group.is_ceded:
        about, loss = _("A share of the group's loss is recovered (70A)."), "recovered × issued.loss"
    else:
        about = _("There is a loss if the cover that remains is worth more than its unearned premium (57, 58).")
        loss = "max(0; current.total − unearned)"
    yield _("The loss"), about, {"loss": loss, "loss_change": "loss − opening_loss"}
    results = {
        "revenue": "opening_unearned − unearned + actual.premiums − actual.investment",
        "service_expenses": "actual.service + actual.acquisition + loss_change",
    }
    about = _("Premium allocation has no CSM and no interest, and acquisition is an expense at once (55–59).")
    yield _("The period's result"), about, results
    yield _("Closing balances"), "", {"liability": "unearned + loss"}
    yield _identity(_IDENTITY)


def _identity(formula: str) -> _Formulas:
    about = _("The opening liability, the cash and the result must give the same closing liability.")
    return _("Proof of the liability"), about, {"liability": formula}
