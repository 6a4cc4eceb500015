"""A portfolio's row is the one lock on all that belongs to it. Taking it first keeps transactions from deadlocking."""

from django.db.models import Q, QuerySet
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from cadangan.problems import conflict
from reserves.models import Close, Job, Opening, Portfolio, Series, Valuation


def _lock(*ids: int) -> list[Portfolio]:
    # NO KEY, so that a worker that holds its step can still commit a row that points here.
    return list(Portfolio.objects.select_for_update(no_key=True).filter(pk__in=ids).order_by("pk"))


def lock_portfolio(portfolio: Portfolio) -> Portfolio:
    """Locks the portfolio, and returns it freshly read."""
    if not (found := _lock(portfolio.pk)):
        raise conflict(_("Someone has just deleted this."))
    return found[0]


def lock_portfolios(*portfolios: Portfolio) -> None:
    if len(_lock(*(ids := {one.pk for one in portfolios}))) < len(ids):
        raise conflict(_("Someone has just deleted this."))


def lock_with_rivals(portfolio: Portfolio, *others: int) -> Portfolio:
    """Locks a portfolio, the other extracts of its date and those with the ids `others`. Returns it freshly read."""
    _lock(portfolio.pk, *portfolio.rivals().values_list("pk", flat=True), *others)
    return lock_portfolio(portfolio)


def lock_series(portfolio: Portfolio) -> None:
    """Locks the series, so that one transaction at a time decides what counts. Lock every portfolio first."""
    if portfolio.series_id:
        list(Series.objects.select_for_update().filter(pk=portfolio.series_id))


def lock_valuations(*valuations: Valuation) -> None:
    _lock(*(valuation.portfolio_id for valuation in valuations))
    ids = {valuation.pk for valuation in valuations}
    if Valuation.objects.filter(pk__in=ids).count() < len(ids):
        raise conflict(_("Someone has just deleted this."))


def lock_book(series_id: int | None, currency: str) -> None:
    """Locks all that a chain of PSAK 117 closes may rest on: the series' extracts, and then the series."""
    extracts = Portfolio.objects.filter(series=series_id, currency=currency, imported_at__isnull=False)
    _lock(*extracts.values_list("pk", flat=True))
    lock_series(Portfolio(series_id=series_id))


def lock_owner(job: Job) -> None:
    """Locks the portfolios that a job belongs to: directly, or through a valuation, an analysis, a study or a close."""
    if book := Opening.objects.filter(closes__job=job).values_list("series", "currency").first():
        lock_book(*book)
        return
    owners = Portfolio.objects.filter(Q(job=job) | Q(valuations__job=job) | Q(valuations__analyses__job=job))
    studied = Portfolio.objects.filter(studied__study__job=job)
    _lock(*owners.values_list("pk", flat=True), *studied.values_list("pk", flat=True))


def why_fixed_by_close(valuations: QuerySet[Valuation]) -> str:
    """Says which signed PSAK 117 close rests on one of the valuations, or returns "" if none does."""
    if number := Valuation.fixed_by_closes().filter(pk__in=valuations).values_list("pk", flat=True).first():
        signed = Close.objects.filter(opening__closes__months=number).exclude(stage=Close.Stage.DRAFT)
        message = _(
            "The PSAK 117 close of %(date)s is signed, and rests on valuation #%(number)s. Until that close is "
            "reopened, the valuation and its extract cannot be reopened, changed, replaced or deleted."
        )
        return message % {"number": number, "date": date_format(signed.latest("date").date)}
    return ""


def require_unclosed(valuations: QuerySet[Valuation]) -> None:
    if why := why_fixed_by_close(valuations):
        raise conflict(why)


def require_unsigned(valuations: QuerySet[Valuation]) -> None:
    """Refuses to let valuations change if one is signed, is a signed report's baseline, or is in a signed close.

    Call it before changing or deleting them or their portfolio, while holding their lock as a signer does.
    """
    require_unclosed(valuations)
    signed = Valuation.signed().values_list("pk", flat=True)
    if number := signed.filter(pk__in=valuations, stage=Valuation.Stage.APPROVED).first():
        message = _(
            "Valuation #%(number)s is approved, so neither it nor its portfolio can be changed or deleted. An "
            "administrator can reopen it, with a reason."
        )
    elif number := signed.filter(pk__in=valuations).first():
        message = _(
            "Valuation #%(number)s is prepared, so neither it nor its portfolio can be changed or deleted. Reopen it "
            "first, with a reason."
        )
    elif number := signed.filter(baseline__in=valuations).first():
        message = _(
            "Valuation #%(number)s is signed, and its movement starts from this one. While it is signed, this one "
            "cannot be changed or deleted."
        )
    else:
        return
    raise conflict(message % {"number": number})
