"""A valuation's totals as rows, tables and charts. Nothing here reads a policy."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from actuarial.web.charts import Chart, method_series, plain_series
from actuarial.web.tables import FigureTable, money, percent, quantity
from cadangan.engine.dates import add_months
from cadangan.engine.methods import METHODS_BY_NAME, Method
from cadangan.engine.policies import SEX_LABELS, STATE_LABELS
from cadangan.engine.products import PRODUCT_LABELS
from cadangan.i18n import NO_FIGURE
from cadangan.portfolio.curve_dates import date_warnings
from cadangan.portfolio.outcomes import RunOff, Sensitivities
from cadangan.portfolio.sensitivities import SCENARIOS
from cadangan.portfolio.totals import AGE_BAND, GroupTotal, MethodTotal
from reserves.forms.assumptions import interest_doubts
from reserves.models import Valuation

_SET_ASIDE = ("lapsed", "surrendered", "terminated", "not_valued")


class Count(NamedTuple):
    label: str
    rows: int
    state: str = ""
    is_part: bool = False  # of the line above


class Breakdown(NamedTuple):
    title: str
    group_title: str
    groups: dict[str, GroupTotal]


class MethodLine(NamedTuple):
    method: Method
    label: str
    total: MethodTotal


def methods_of(valuation: Valuation) -> list[Method]:
    """Those it was run with."""
    return [METHODS_BY_NAME[name] for name in valuation.figures.methods]


def method_totals(valuation: Valuation) -> list[MethodLine]:
    return [
        MethodLine(method, _(method.label), valuation.figures.methods[method.name]) for method in methods_of(valuation)
    ]


def warnings(valuation: Valuation, *, shortfalls: bool = True) -> list[str]:
    """For the page, the workbook and the API alike. The page has a table of its own for the premiums' shortfalls."""
    premiums, outline = valuation.figures.premiums, valuation.outline
    rates = [outline.interest, *(plan.interest for plan in outline.plans.values())]
    return [
        *valuation.portfolio.as_read.warnings,
        *date_warnings(valuation.yield_curves.values(), valuation.date),
        *valuation.figures.warnings(),
        *(() if premiums is None else premiums.warnings() if shortfalls else premiums.far_warnings()),
        *interest_doubts(*rates),
    ]


def left_out(valuation: Valuation) -> int:
    return valuation.portfolio.as_read.bad_rows + sum(valuation.figures.rows[state] for state in _SET_ASIDE)


def reconciliation(valuation: Valuation) -> list[Count]:
    """The lines that are not parts add up to the rows in the file."""
    rows = valuation.figures.rows
    reasons = [Count(_("Bad rows, not imported"), valuation.portfolio.as_read.bad_rows, is_part=True)]
    reasons += [Count(_(STATE_LABELS[state]), rows[state], state, True) for state in _SET_ASIDE]
    return [
        *(Count(_(STATE_LABELS[state]), rows[state], state) for state in ("in_force", "expired", "not_started")),
        Count(_("Left out"), left_out(valuation)),
        *(reason for reason in reasons if reason.rows),
    ]


def breakdowns(valuation: Valuation) -> dict[str, Breakdown]:
    stored = valuation.figures.breakdowns
    ages, years = (sorted(map(int, stored[key])) for key in ("age_band", "issue_year"))
    sexes = {code: _(label) for code, label in SEX_LABELS.items()} | {"joint": _("Joint life")}
    layouts = {
        "product": (_("By product"), _("Product"), {code: _(label) for code, label in PRODUCT_LABELS.items()}),
        "sex": (_("By sex"), _("Sex"), sexes),
        "age_band": (_("By age band"), _("Age at issue"), {str(age): f"{age}–{age + AGE_BAND - 1}" for age in ages}),
        "issue_year": (_("By issue year"), _("Issue year"), {str(year): str(year) for year in years}),
    }
    return {
        key: Breakdown(
            title, group, {label: stored[key][code] for code, label in labels.items() if code in stored[key]}
        )
        for key, (title, group, labels) in layouts.items()
    }


def breakdown_figures(valuation: Valuation) -> list[tuple[Chart, FigureTable]]:
    methods, figures = valuation.figures.methods, []
    for key, (title, group_title, groups) in breakdowns(valuation).items():
        series = method_series({name: [sums.reserves[name] for sums in groups.values()] for name in methods})
        chart = Chart(f"by-{key}", title, group_title, _reserve_axis(valuation), list(groups), series, "bar")
        rows = [
            [label, quantity(sums.policies), *(money(sums.reserves[name]) for name in methods)]
            for label, sums in groups.items()
        ]
        headers = [group_title, _("Policies"), *(line.label for line in series)]
        figures.append((chart, FigureTable(_in_currency(title, valuation), headers, rows)))
    return figures


def run_off(valuation: Valuation, by_year: RunOff) -> dict[str, Any]:
    years = np.arange(len(by_year.policies))
    dates = add_months(np.array([valuation.date], dtype="datetime64[D]"), 12 * years).astype(str).tolist()
    labels, x_title = [date[:4] for date in dates], _("Anniversary of the valuation date")
    reserves = method_series(by_year.reserves)
    names = {"gross_premiums": _("Gross premiums"), "claims": _("Death claims"), "maturities": _("Maturities")}
    if any(by_year.flows["survival_benefits"]):
        names["survival_benefits"] = _("Survival benefits and annuities")
    flows = plain_series([(label, by_year.flows[key][1:]) for key, label in names.items()])
    reserves_title, flows_title = _("Expected reserves"), _("Expected cash flows")

    def rows(*columns: Sequence[float | None], first: int = 0) -> list[list[str]]:
        return [[date, *map(money, figures)] for date, *figures in zip(dates[first:], *columns, strict=True)]

    y_title = _reserve_axis(valuation)
    return {
        "reserves_chart": Chart(
            "run-off-reserves", reserves_title, x_title, y_title, labels, reserves, baseline="net_level"
        ),
        "flows_chart": Chart(
            "run-off-flows", flows_title, x_title, valuation.portfolio.currency, labels[1:], flows, "bar"
        ),
        "reserves": FigureTable(
            _in_currency(reserves_title, valuation),
            [_("Date"), _("Policies"), *(line.label for line in reserves)],
            rows(by_year.policies, *(line.values for line in reserves)),
        ),
        "flows": FigureTable(
            _in_currency(flows_title, valuation),
            [_("Year ending"), _("Net premiums"), *names.values()],
            rows(by_year.flows["net_premiums"][1:], *(line.values for line in flows), first=1),
        ),
    }


def sensitivities(valuation: Valuation, shocked: Sensitivities) -> dict[str, Any]:
    scenarios = shocked.scenarios

    def change(name: str, scenario: str) -> tuple[str, str]:
        if scenario not in scenarios:
            return NO_FIGURE, ""
        base = valuation.figures.methods[name].reserve
        moved = scenarios[scenario].methods[name].reserve - base
        return money(moved), percentage(moved, base)

    notes = []
    for scenario, label in SCENARIOS.items():
        if scenario not in scenarios:
            notes.append(_("%(scenario)s takes the basis outside its allowed range.") % {"scenario": _(label)})
        elif any(scenarios[scenario].rows[state] != valuation.figures.rows[state] for state in ("in_force", "expired")):
            notes.append(_("%(scenario)s changes which policies are in force.") % {"scenario": _(label)})
    return {
        "headers": [_(label) for label in SCENARIOS.values()],
        "rows": [
            (_(method.label), [change(method.name, one) for one in SCENARIOS]) for method in methods_of(valuation)
        ],
        "notes": notes,
    }


def percentage(change: float, base: float) -> str:
    return percent(change / abs(base) if base else None)


def _reserve_axis(valuation: Valuation) -> str:
    return _("Reserve (%(currency)s)") % {"currency": valuation.portfolio.currency}


def _in_currency(title: str, valuation: Valuation) -> str:
    return f"{title} ({valuation.portfolio.currency})"
