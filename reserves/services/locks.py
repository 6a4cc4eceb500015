"""A portfolio's row is the one lock on all that belongs to it. Taking it first keeps transactions from deadlocking."""

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from cadangan.problems import conflict
from reserves.models import Job, Portfolio, Valuation


def _lock(*ids: int) -> list[Portfolio]:
    # NO KEY, so that a worker that holds its step can still commit a row that points here.
    return list(Portfolio.objects.select_for_update(no_key=True).filter(pk__in=ids).order_by("pk"))


def lock_portfolio(portfolio: Portfolio) -> Portfolio:
    """The portfolio as it is now."""
    if not (found := _lock(portfolio.pk)):
        raise conflict(_("Someone has just deleted this."))
    return found[0]


def lock_valuations(*valuations: Valuation) -> None:
    _lock(*(valuation.portfolio_id for valuation in valuations))
    ids = {valuation.pk for valuation in valuations}
    if Valuation.objects.filter(pk__in=ids).count() < len(ids):
        raise conflict(_("Someone has just deleted this."))


def lock_owner(job: Job) -> None:
    owners = Portfolio.objects.filter(Q(job=job) | Q(valuations__job=job) | Q(valuations__analyses__job=job))
    _lock(*owners.values_list("pk", flat=True))


def require_unsigned(valuations: QuerySet[Valuation]) -> None:
    """Before these, or their portfolio, are changed or deleted. The caller holds their lock, as an approval does."""
    approved = Valuation.objects.filter(stage=Valuation.Stage.APPROVED).values_list("pk", flat=True)
    if signed := approved.filter(pk__in=valuations).first():
        message = _("Valuation #%(number)s is approved, so neither it nor its portfolio can be changed or deleted.")
    elif signed := approved.filter(baseline__in=valuations).first():
        message = _("Valuation #%(number)s is approved, and its movement starts from this one, which must stay.")
    else:
        return
    raise conflict(message % {"number": signed} + " " + _("An administrator can reopen it, with a reason."))
