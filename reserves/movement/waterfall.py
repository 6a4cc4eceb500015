"""The chart that leads from an opening balance to a closing one."""

from collections.abc import Mapping

from django.utils.translation import gettext as _

from actuarial.web.charts import Chart, Series
from reserves.report.tables import Unit

ENDS = ("opening", "closing")
_COLOURS = {"total": "#55646b", "up": "#0072b2", "down": "#d55e00"}


def waterfall(
    name: str, title: str, lines: Mapping[str, float], labels: Mapping[str, str], unit: Unit, balance: str = ""
) -> Chart:
    """Charts the lines of the named `balance`, which is by default the reserve.

    The axis starts near the lowest point, or a month's steps would be too small to see.
    """
    spans, level = {}, unit.scaled(lines["opening"])
    for step, amount in lines.items():
        if amount and step not in ENDS:
            spans[step] = (level, level := level + unit.scaled(amount))
    levels = [unit.scaled(lines["opening"]), *(end for _start, end in spans.values())]
    least = min(levels) - 0.25 * (max(levels) - min(levels) or max(levels))
    floor = max(least, 0.0) if min(levels) > 0 else 0.0
    steps = ["opening", *spans, "closing"]
    bars: dict[str, tuple[str, dict[str, tuple[float, float]]]] = {
        "total": (balance or _("Reserve"), {step: (0, unit.scaled(lines[step])) for step in ENDS}),
        "up": (_("Increase"), {step: span for step, span in spans.items() if lines[step] > 0}),
        "down": (_("Decrease"), {step: span for step, span in spans.items() if lines[step] < 0}),
    }
    series = [Series(key, label, [*map(own.get, steps)], _COLOURS[key]) for key, (label, own) in bars.items()]
    axis = _("%(unit)s; the axis does not start at zero") % {"unit": unit} if floor else str(unit)
    named = [_(labels[step]) for step in steps]
    return Chart(
        name, title, _("Step"), axis, named, series, "bar", decimals=unit.decimals, is_sideways=True, starts_at=floor
    )
