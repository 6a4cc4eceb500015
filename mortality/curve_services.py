"""Every change to a stored yield curve."""

from django.db import transaction

from accounts import audit
from cadangan.engine.curves import Curve
from mortality.models import YieldCurve


@transaction.atomic
def create_curve(rates: Curve, username: str, *, slug: str = "", source: str = "", reason: str = "") -> YieldCurve:
    """`rates` has its name and its date."""
    assert rates.date is not None
    curve = YieldCurve.objects.create(slug=slug, name=rates.name, date=rates.date, source=source)
    curve.revisions.create(number=1, content=rates.to_json(), source=source, author=username, reason=reason)
    audit.record(username, audit.Action.CREATED, curve, curve.slug)
    return curve
