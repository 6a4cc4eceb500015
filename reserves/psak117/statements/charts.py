"""The charts of the CSM of contracts issued: how it moved, and when it is expected to be released."""

from django.utils.translation import gettext as _

from actuarial.web.charts import Chart, plain_series
from reserves.movement.waterfall import waterfall
from reserves.psak117.statements.figures import Statements
from reserves.report.tables import Unit


def csm_steps() -> dict[str, str]:
    """Returns the rows of the CSM's movement, with labels short enough for an axis or a column."""
    return {
        "opening": _("Opening CSM"),
        "new": _("New business"),
        "interest": _("Interest"),
        "change": _("Adjustments"),
        "release": _("Released to revenue"),
        "closing": _("Closing CSM"),
    }


def csm_waterfall(statements: Statements, unit: Unit) -> Chart | None:
    labels = csm_steps()
    lines = {step: statements.value(f"csm.{step}.issued") for step in labels}
    title = _("Movement of the CSM")
    return waterfall("csm-waterfall", title, lines, labels, unit, "CSM") if any(lines.values()) else None


def release_chart(statements: Statements, unit: Unit) -> Chart | None:
    lines = statements.accounts.table("release", statements.portfolio).lines
    bands = {one.label: unit.scaled(statements.value(f"release.{one.name}.issued")) for one in lines if not one.style}
    if not any(bands.values()):
        return None
    series, title = plain_series([("CSM", [*bands.values()])]), _("Expected release of the CSM")
    return Chart(
        "csm-release", title, _("When"), str(unit), [*bands], series, "bar", decimals=unit.decimals, is_sideways=True
    )
