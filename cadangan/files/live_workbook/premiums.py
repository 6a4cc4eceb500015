"""The sheets of inputs and of premiums, where every cell has a name that the formulas use."""

from dataclasses import asdict
from typing import Any

from cadangan.engine.basis import DEATH_TIMINGS, FRACTIONAL_AGES
from cadangan.engine.expenses import EXPENSE_LABELS
from cadangan.engine.methods import METHODS_BY_NAME
from cadangan.engine.mortality import Law
from cadangan.engine.policies import FREQUENCY_LABELS
from cadangan.engine.products import PRODUCT_LABELS, PRODUCTS
from cadangan.engine.trajectory import MethodTrajectory, Trajectory
from cadangan.files.live_workbook.sheet import FACTOR, MONEY, PERCENT, PLAIN, Sheet
from cadangan.i18n import format_number
from cadangan.i18n import gettext as _


def at(column: str, duration: str | int) -> str:
    return f"INDEX(column_{column},{duration + 1 if isinstance(duration, int) else duration + '+1'})"


def between(column: str, start: str | int, end: str) -> str:
    """A temporary annuity or insurance from the commutation columns."""
    return f"({at(column, start)}-{at(column, end)})/{at('D', start)}"


def benefits(t: str | int) -> str:
    return f"death_benefit*{between('M', t, 'term')}+maturity_benefit*{at('D', 'term')}/{at('D', t)}"


def maintenance(t: str | int) -> str:
    paying = f"MAX(0,{between('N', t, 'premium_term')})"
    return (
        f"sum_assured*(maintenance-paid_up_maintenance)*{paying}"
        f"+(sum_assured*paid_up_maintenance+maintenance_per_policy)*{between('N', t, 'term')}"
    )


def _whole_life_premium(t: int, until: str) -> str:
    return f"sum_assured*({at('M', t)}+{at('D', 'table_end')})/({at('Nu', t)}-{at('Nu', until)})"


def _from_first(first: str, years: str) -> str:
    """β − P, given α."""
    return f"(net_premium-{first})*first_year_annuity*{at('D', 0)}/({at('Nu', 1)}-{at('Nu', years)})"


def _from_allowance(allowance: str, years: str) -> str:
    return f"{allowance}*first_year_annuity/({between('Nu', 0, years)})"


def _modified(name: str, first: str, extra: str, years: str, test: str = "") -> dict[str, str]:
    rule = {"first": first, "extra": extra, "period": years, "applied": f'"{name}"'}
    if test:
        rule = {key: f"IF({test}*(1+0.000000001),{formula},fpt_{key})" for key, formula in rule.items()}
    unmodified = {"first": "net_premium", "extra": "0", "period": "premium_term", "applied": '"net_level"'}
    return {key: f"IF(has_renewals,{formula},{unmodified[key]})" for key, formula in rule.items()}


_TWENTY = "MIN(premium_term,20)"
_ILLINOIS_ALLOWANCE = "(nineteen_pay_premium-first_year_cost_of_sum_assured)"
_CRVM_ALLOWANCE = "MAX(0,MIN(net_premium+fpt_extra,nineteen_pay_premium)-first_year_cost)"
_DEFAULTS = {"first": "net_premium", "level": "net_premium", "extra": "0", "period": "premium_term", "opening": "0"}
# The cells of each method's PremiumPattern, where they differ from net level.
_PATTERNS: dict[str, dict[str, str]] = {
    "net_level": {},
    "zillmer": {
        "first": "net_premium+zillmer_extra",
        "extra": f"zillmer_rate*sum_assured/({between('Nu', 0, 'zillmer_period')})",
        "period": "MIN(zillmer_term,premium_term)",
        "opening": "-zillmer_rate*sum_assured",
    },
    "fpt": _modified("fpt", "first_year_cost", _from_first("first_year_cost", "premium_term"), "premium_term"),
    "canadian": _modified(
        "canadian",
        "net_premium-(whole_life_premium-first_year_cost_of_sum_assured)",
        _from_first("canadian_first", "premium_term"),
        "premium_term",
        test="net_premium>whole_life_premium",
    ),
    "illinois": _modified(
        "illinois",
        f"net_premium+illinois_extra-{_ILLINOIS_ALLOWANCE}",
        _from_allowance(_ILLINOIS_ALLOWANCE, _TWENTY),
        _TWENTY,
        test="net_premium>twenty_pay_premium",
    ),
    "new_jersey": _modified("new_jersey", "first_year_cost", _from_first("first_year_cost", _TWENTY), _TWENTY),
    "crvm": _modified(
        "crvm",
        f"net_premium+crvm_extra-{_CRVM_ALLOWANCE}",
        _from_allowance(_CRVM_ALLOWANCE, "premium_term"),
        "premium_term",
    ),
    "premium_sufficiency": {
        "first": "gross_premium*(1-collection-first_year_commission)",
        "level": "gross_premium*(1-collection)",
        "opening": "-(acquisition*sum_assured+acquisition_per_policy)",
    },
}


def write_inputs(sheet: Sheet, result: Trajectory) -> None:
    basis, contract, policy = result.basis, result.pricing.contracts, result.policy

    def given(label: str, name: str, value: float, style: str, is_input: bool = True) -> None:
        sheet.named(label, (name, value, style, None), is_input=is_input)

    def follows(label: str, name: str, formula: str, style: str, figure: float) -> None:
        sheet.named(label, (name, formula, style, figure))

    sheet.heading(_("Change the blue cells, here or in the qx column. The rest follows."), "")
    given(_("Interest"), "interest", basis.interest, PERCENT)
    given(_("Sum assured"), "sum_assured", contract.sum_assured.item(), MONEY)
    for key, value in asdict(basis.expenses).items():
        given(_(EXPENSE_LABELS[key]), key, value, MONEY if key.endswith("_per_policy") else PERCENT)
    if basis.zillmer_rate is None:
        follows(_("Zillmer rate"), "zillmer_rate", "acquisition", PERCENT, basis.zillmer_allowance)
    else:
        given(_("Zillmer rate"), "zillmer_rate", basis.zillmer_rate, PERCENT)
    given(_("Zillmer term"), "zillmer_term", basis.zillmer_term or contract.premium_term.item(), PLAIN)
    given(_("Surrender charge"), "surrender_charge", basis.surrender_charge, PERCENT)
    if isinstance(basis.mortality, Law):
        for letter, value in asdict(basis.mortality).items():
            given(letter, f"law_{letter.lower()}", value, PLAIN)
        given(_("Mortality multiplier"), "law_multiplier", basis.mortality_multiplier, PERCENT)

    sheet.heading(_("Fixed for this workbook"), "")
    given(_("Term"), "term", result.term, PLAIN, False)
    given(_("Premium term"), "premium_term", contract.premium_term.item(), PLAIN, False)
    given(_("Years to the table's end"), "table_end", contract.horizon.item(), PLAIN, False)
    for label, name in ((_("Death benefit"), "death_benefit"), (_("Maturity benefit"), "maturity_benefit")):
        amount = getattr(contract, name).item()
        follows(label, name, f"sum_assured*{amount / contract.sum_assured.item()!r}", MONEY, amount)
    follows("v", "discount", "1/(1+interest)", FACTOR, 1 / (1 + basis.interest))
    sheet.note(f"{_('Product')}: {_(PRODUCT_LABELS[PRODUCTS[policy.product.item()]])}")
    sheet.note(f"{_('Premium frequency')}: {_(FREQUENCY_LABELS[policy.premium_frequency.item()])}")
    sheet.note(f"{_('Claims are paid')}: {_(DEATH_TIMINGS[basis.death_timing])}")
    if not isinstance(basis.mortality, Law):
        multiplier = format_number(100 * basis.mortality_multiplier)
        sheet.note(f"{_('Mortality')}: {basis.mortality.name} × {multiplier}%")
        sheet.note(f"{_('Between birthdays')}: {_(FRACTIONAL_AGES[basis.fractional_age])}")


def write_premiums(sheet: Sheet, result: Trajectory) -> None:
    pricing, issue = result.pricing, result.pricing.at_issue
    cost = f"{at('C', 0)}/{at('D', 0)}/first_year_annuity"
    gross = (
        f"(single_premium+acquisition*sum_assured+acquisition_per_policy+{maintenance(0)})"
        "/((1-collection)*annuity-first_year_commission*first_year_annuity)"
    )
    nineteen_pay = f"IF({at('Nu', 1)}>0,{_whole_life_premium(1, 'MIN(20,table_end)')},0)"
    formulas = [
        (_("Single premium"), "single_premium", benefits(0)),
        (_("Premium annuity"), "annuity", between("Nu", 0, "premium_term")),
        (_("Net premium") + ", P", "net_premium", "single_premium/annuity"),
        ("u", "first_year_annuity", at("u", 0)),
        (_("Gross premium") + ", G", "gross_premium", gross),
        ("c", "first_year_cost", f"death_benefit*{cost}"),
        ("c′", "first_year_cost_of_sum_assured", f"sum_assured*{cost}"),
        ("Px", "whole_life_premium", _whole_life_premium(0, "table_end")),
        ("20Px", "twenty_pay_premium", _whole_life_premium(0, "MIN(20,table_end)")),
        ("19Px+1", "nineteen_pay_premium", nineteen_pay),
        (
            _("Premiums follow the first year (1 = yes)"),
            "has_renewals",
            f"IF({at('Nu', 1)}>{at('Nu', 'premium_term')},1,0)",
        ),
    ]
    figures = {"single_premium": issue.benefits, "annuity": issue.premiums}
    sheet.heading(_("Premiums"), "")
    for label, name, formula in formulas:
        figure = (figures[name] if name in figures else getattr(pricing, name)).item()
        style = PLAIN if name == "has_renewals" else FACTOR if name.endswith("annuity") else MONEY
        sheet.named(label, (name, formula, style, figure))

    headings = (_("First year, α"), _("Level premium"), _("Extra in years 2 to k"), "k", "0V", _("Rule applied"))
    sheet.heading(_("Valuation premiums"), *headings)
    for name, method in result.methods.items():
        sheet.named(_(METHODS_BY_NAME[name].label), *_pattern_cells(name, method))


def _pattern_cells(name: str, method: MethodTrajectory) -> list[tuple[str, Any, str, Any]]:
    pattern = method.pattern
    arrays = (pattern.first, pattern.level, pattern.extra, pattern.period, pattern.opening_reserve)
    figures = dict(zip(_DEFAULTS, (array.item() for array in arrays), strict=True)) | {"applied": method.applied}
    formulas = _DEFAULTS | {"applied": f'"{name}"'} | _PATTERNS[name]
    return [
        (f"{name}_{key}", formula, PLAIN if key in ("period", "applied") else MONEY, figures[key])
        for key, formula in formulas.items()
    ]
