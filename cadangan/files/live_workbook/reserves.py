"""The sheet of terminal reserves, year by year."""

from cadangan.engine.trajectory import Trajectory
from cadangan.files.live_workbook.premiums import benefits, between, maintenance
from cadangan.files.live_workbook.sheet import FACTOR, MONEY, PLAIN, FormulaColumn, Sheet
from cadangan.i18n import gettext as _


def write_reserves(sheet: Sheet, result: Trajectory) -> None:
    values = result.values

    def annuity(until: str) -> str:
        return f"IF({{t}}<{until},{between('Nu', '{t}', until)},0)"

    columns = [
        FormulaColumn("t", "t", PLAIN, figures=range(result.term + 1)),
        FormulaColumn(
            "A", _("Future benefits"), MONEY, benefits("{t}"), values.benefits.tolist(), last="maturity_benefit"
        ),
        FormulaColumn("w", _("Future expenses"), MONEY, maintenance("{t}"), values.maintenance.tolist(), last=0),
        FormulaColumn("a", _("Premium annuity"), FACTOR, annuity("premium_term"), values.premiums.tolist()),
    ]
    for name, method in result.methods.items():
        outgo = "{A}+{w}" if method.pattern.carries_expenses else "{A}"
        formula = f"{outgo}-{name}_level*{{a}}-{name}_extra*{annuity(f'{name}_period')}"
        columns.append(
            FormulaColumn(name, _(method.method.label), MONEY, formula, method.reserves.tolist(), f"{name}_opening")
        )
    surrender = "MAX(0,{zillmer})*(1-surrender_charge)"
    columns.append(FormulaColumn("surrender", _("Surrender value"), MONEY, surrender, result.surrender_values.tolist()))
    sheet.table(columns, result.term + 1)
