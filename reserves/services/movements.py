"""Starting a movement analysis, on a user's word or as soon as a month has one before it."""

from contextlib import suppress

from django.db import transaction
from django.utils.translation import gettext as _

from accounts import audit
from cadangan.problems import InputError, conflict, refusal
from reserves.models import Analysis, Job, Valuation
from reserves.reports.movement import why_not
from reserves.services.analyses import find_or_start, require_finished
from reserves.services.locks import lock_valuations


@transaction.atomic
def start(valuation: Valuation, baseline: Valuation, username: str | None) -> Analysis:
    """A draft whose series has no earlier valuation is measured from this baseline from now on."""
    require_finished(valuation)
    require_finished(baseline)
    lock_valuations(valuation, baseline)
    valuation.refresh_from_db(fields=["stage", "baseline"])
    if reason := why_not(valuation, baseline):
        raise refusal("baseline", reason)
    if valuation.is_draft and not valuation.earlier_in_series():
        valuation.baseline = baseline
        valuation.save(update_fields=["baseline"])
    if existing := valuation.movement_from(baseline):
        return existing
    if not valuation.is_draft and valuation.baseline_id == baseline.pk:
        raise conflict(_("This report was signed without its movement. Return it to draft to add one."))
    if username:
        audit.record(username, audit.Action.RAN, valuation, f"movement from valuation {baseline.pk}")
    return find_or_start(valuation, Job.Kind.MOVEMENT, str(baseline.pk), baseline=baseline, steps=1)


def start_those_due(valuation: Valuation) -> None:
    """Once it has finished or been approved: its own, and those of the drafts that are now measured from it."""
    if (series := valuation.portfolio.series_id) is None:
        return
    drafts = Valuation.objects.filter(portfolio__series=series, stage=Valuation.Stage.DRAFT, totals__isnull=False)
    for draft in drafts.filter(date__gte=valuation.date).select_related("portfolio").defer("tables", "totals"):
        baseline = draft.earlier_in_series()
        if baseline and valuation in (draft, baseline):
            with suppress(InputError):  # the report says why there is none
                start(draft, baseline, None)
