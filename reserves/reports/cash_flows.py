"""The best estimate's cash flows, as charts and tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from actuarial.web.charts import Chart, plain_series
from actuarial.web.tables import FigureTable
from cadangan.engine.best_estimate import FLOW_LABELS
from cadangan.files.row_projection import net_outgo
from cadangan.i18n import format_number, format_numbers
from cadangan.portfolio.ledger import CashFlows, Ledger

_MONTHS_CHARTED = 60
Flows = Mapping[str, Sequence[float]]


def flows_chart(name: str, title: str, period: str, flows: Flows, currency: str) -> Chart:
    signed = [
        (_(label), [-one if kind == "premiums" else one for one in flows[kind]]) for kind, label in FLOW_LABELS.items()
    ]
    periods, axis = range(1, len(flows["premiums"]) + 1), _("Outgo up, income down (%(currency)s)")
    return Chart(
        name, title, period, axis % {"currency": currency}, list(periods), plain_series(signed), "bar", stacked=True
    )


def flows_table(title: str, period: str, flows: Flows, currency: str) -> FigureTable:
    net = net_outgo({kind: np.array(amounts) for kind, amounts in flows.items()}).tolist()
    columns = [format_numbers(one) for one in (*(flows[kind] for kind in FLOW_LABELS), net)]
    rows = [[str(number), *cells] for number, cells in enumerate(zip(*columns, strict=True), 1)]
    return FigureTable(f"{title} ({currency})", [period, *map(_, FLOW_LABELS.values()), _("Outgo less income")], rows)


def duration_facts(flows: CashFlows, ledger: Ledger) -> list[tuple[str, float | None]]:
    income, outgo = flows.durations(ledger.amounts)
    return [(_("Duration of the outgo, in years"), outgo), (_("Duration of the income, in years"), income)]


def cash_flow_report(flows: CashFlows, ledger: Ledger, currency: str) -> dict[str, Any]:
    first_months = {kind: amounts[:_MONTHS_CHARTED] for kind, amounts in flows.by_month.items()}
    yearly = _("Cash flows by year"), _("Year from the valuation date"), flows.by_year, currency
    title = _("Cash flows by month, for the first five years")
    monthly = title, _("Month from the valuation date"), first_months, currency
    return {
        "charts": [flows_chart("flows-by-year", *yearly), flows_chart("flows-by-month", *monthly)],
        "tables": [flows_table(*yearly), flows_table(*monthly)],
        "durations": [(label, format_number(years)) for label, years in duration_facts(flows, ledger)],
    }
