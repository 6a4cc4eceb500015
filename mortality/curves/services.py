"""Every change to a stored yield curve. A `Curve` that is passed in must have its name and its date."""

from django.utils.translation import gettext_noop

from cadangan.engine.assumptions.curves import Curve
from mortality.models import CurveRevision, YieldCurve
from mortality.revisions.services import RevisionStore

_CURVES = RevisionStore(
    YieldCurve,
    default_slug="curve",
    reserved_slugs=("new",),
    slug_taken=gettext_noop("Another curve has this slug. Choose a different one."),
    in_use=gettext_noop("A basis, a valuation or a PSAK 117 opening uses this curve, so it cannot be deleted."),
    edit_conflict=gettext_noop(
        "%(author)s saved revision %(number)s while you were working, so yours was not saved. "
        "Open the curve again in another tab, and repeat your changes there."
    ),
)


def create_curve(rates: Curve, username: str, *, slug: str = "", source: str = "", reason: str = "") -> YieldCurve:
    assert rates.date is not None
    return _CURVES.create(rates, username, slug, source, reason)


def revise(curve: YieldCurve, rates: Curve, username: str, *, after: int, reason: str, source: str) -> CurveRevision:
    return _CURVES.revise(curve, rates, username, after, reason, source)


def delete_curve(curve: YieldCurve, username: str) -> None:
    _CURVES.delete(curve, username)
