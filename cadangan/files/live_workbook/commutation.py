"""The sheet that goes from qx to the commutation columns."""

import numpy as np

from cadangan.engine.basis import Basis
from cadangan.engine.life_table import RADIX
from cadangan.engine.mortality import Law
from cadangan.engine.policies import CONTINUOUS, NO_LIFE
from cadangan.engine.policy_year import quadrature
from cadangan.engine.trajectory import Trajectory
from cadangan.files.live_workbook.sheet import FACTOR, PLAIN, FormulaColumn, Sheet
from cadangan.i18n import gettext as _

_SURVIVAL = {"udd": "(1-S*Q)", "constant_force": "(1-Q)^S", "balducci": "(1-Q)/(1-Q+S*Q)"}
_LAW_SURVIVAL = "EXP(-law_multiplier*(law_a*{s}+law_b*law_c^{age}*(law_c^{s}-1)/LN(law_c)))"


def write_columns(sheet: Sheet, result: Trajectory) -> None:
    pricing, policy = result.pricing, result.policy
    basis, engine, horizon = result.basis, pricing.columns, pricing.contracts.horizon.item()
    insured, status = pricing.contracts.insured, pricing.at(np.arange(horizon + 1)).status
    t, frequency = np.arange(horizon + 1), policy.premium_frequency.item()
    ages = {"x": policy.age.item()} | ({} if policy.second_age == NO_LIFE else {"y": policy.second_age.item()})

    columns = [FormulaColumn("t", "t", PLAIN, figures=t.tolist())]
    for (life, age), index in zip(ages.items(), (insured.first, insured.second), strict=False):
        rates = (1 - insured.lives.survival(insured.lives.cells[index.item(), :horizon], 1.0)).round(15).tolist()
        formula = "1-" + _survival(basis, life, "1") if isinstance(basis.mortality, Law) else ""
        columns.append(FormulaColumn(life, life, PLAIN, figures=(age + t).tolist()))
        columns.append(FormulaColumn(f"q{life}", f"q{life}", FACTOR, formula, rates, last="", is_input=not formula))

    def survival(times: str) -> str:
        return "*".join(_survival(basis, life, times) for life in ages)

    integrand = "column_weight*discount^column_point"
    premium = {1: "1", CONTINUOUS: f"SUMPRODUCT({integrand}*{survival('column_point')})"}.get(
        frequency, f"(1+SUMPRODUCT(discount^column_instalment*{survival('column_instalment')}))/{frequency}"
    )
    death = {
        "end_of_year": "discount*(1-{p})",
        "mid_year": "SQRT(discount)*(1-{p})",
        "moment": f"discount*(1-{{p}})+LN(1+interest)*SUMPRODUCT({integrand}*(1-{survival('column_point')}))",
    }[basis.death_timing]
    whole_year = survival("1") if isinstance(basis.mortality, Law) else "*".join(f"(1-{{q{life}}})" for life in ages)

    growth = 1 + basis.interest
    discounted = RADIX * np.exp(status.log_discount)

    def times_d(column: np.ndarray) -> list[float]:
        return (discounted * status.of(column)).tolist()

    columns += [
        FormulaColumn("p", "p", FACTOR, whole_year, (growth * status.of(engine.year_survival)).tolist(), last=""),
        FormulaColumn("l", "l", PLAIN, "{l_above}*{p_above}", (discounted * growth**t).tolist(), first=RADIX),
        FormulaColumn(
            "u", _("u: premium of 1 a year"), FACTOR, premium, status.of(engine.year_premium).tolist(), last=""
        ),
        FormulaColumn("d", _("d: 1 on death"), FACTOR, death, status.of(engine.year_death).tolist(), last=""),
        FormulaColumn("D", "D = l·v^t", PLAIN, "{l}*discount^{t}", discounted.tolist()),
        FormulaColumn("N", "N = Σ D", PLAIN, "{D}+{N_below}", times_d(engine.annuity_due), last=0),
        FormulaColumn("Nu", "Nu = Σ D·u", PLAIN, "{D}*{u}+{Nu_below}", times_d(engine.annuity), last=0),
        FormulaColumn("C", "C = D·d", PLAIN, "{D}*{d}", times_d(engine.year_death), last=0),
        FormulaColumn("M", "M = Σ C", PLAIN, "{C}+{M_below}", times_d(engine.insurance), last=0),
    ]
    sheet.table(columns, horizon + 1, names=("u", "D", "N", "Nu", "M", "C"))
    _write_times(sheet, basis, frequency)


def _survival(basis: Basis, life: str, times: str) -> str:
    """p(s) for one life, where `times` is 1 or a named column of moments within the year."""
    if isinstance(basis.mortality, Law):
        return _LAW_SURVIVAL.format(s=times, age=f"{{{life}}}")
    return _SURVIVAL[basis.fractional_age].replace("S", times).replace("Q", f"{{q{life}}}")


def _write_times(after: Sheet, basis: Basis, frequency: int) -> None:
    if frequency > 1:
        times = [instalment / frequency for instalment in range(1, frequency)]
        column = FormulaColumn("instalment", _("Time (years)"), FACTOR, figures=times)
        Sheet(after.book, _("Instalments")).table([column], len(times), names=["instalment"])
    if frequency == CONTINUOUS or basis.death_timing == "moment":
        points, weights = (values.ravel().tolist() for values in quadrature(basis.lives))
        columns = [
            FormulaColumn("point", _("Time (years)"), PLAIN, figures=points),
            FormulaColumn("weight", _("Weight"), PLAIN, "", weights),
        ]
        Sheet(after.book, _("Integration")).table(columns, len(points), names=["point", "weight"])
