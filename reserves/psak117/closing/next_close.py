"""The pointers that lead to PSAK 117 from a series' other tabs and from a valuation's report."""

from functools import cached_property

from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from cadangan.requests.plans import plan_basis
from reserves.models import Close, Counting, Opening, Series, Valuation
from reserves.psak117.chain.links import Chain
from reserves.psak117.statements.links import closes_url
from reserves.series.next_step import NextStep


class Tab:
    """A series' PSAK 117 tab, which shows once the series is opened, or its latest valuation has a best estimate."""

    def __init__(self, series: Series, currency: str) -> None:
        self.series, self.currency = series, currency
        self.openings = {one.currency: one for one in series.openings.all()}

    def __bool__(self) -> bool:
        return bool(self.openings) or self._has_best_estimate

    @cached_property
    def _has_best_estimate(self) -> bool:
        extracts = self.series.portfolios.filter(currency=self.currency, counting=Counting.COUNTS)
        finished = Valuation.objects.filter(portfolio__in=extracts, totals__isnull=False).order_by("-date", "-pk")
        basis = finished.values_list("assumptions", flat=True).first() or {}
        plans = (basis.get("plans") or {}).values()
        return any(one.get("best_estimate") for one in (basis, *(plan_basis(basis, plan) for plan in plans)))

    @cached_property
    def step(self) -> NextStep | None:
        return next_close(Chain(self.openings[self.currency])) if self.currency in self.openings else None


def next_close(chain: Chain) -> NextStep | None:
    """Says what the chain awaits. It stands beside the month's next step, since not every month is a reporting date."""
    url = closes_url(chain.opening)
    if chain.closes and chain.job:
        return NextStep(_("A PSAK 117 close is running."), _("See its progress"), url)
    if any(not link.is_current for link in chain.closes):
        return NextStep(_("Some PSAK 117 closes are not up to date."), _("See why"), url)
    if dates := chain.open_dates:
        situation = _("%(date)s can be closed for PSAK 117.") % {"date": date_format(dates[-1])}
        return NextStep(situation, _("Close a period"), url)
    if chain.closes and (last := chain.closes[-1].close).stage != Close.Stage.APPROVED:
        situation = _("The PSAK 117 close of %(date)s is not approved yet.") % {"date": date_format(last.date)}
        return NextStep(situation, _("Open the close"), last.get_absolute_url())
    return None


def close_of(valuation: Valuation) -> NextStep | None:
    """Points from a report to the close of its date, or else to where that date can be closed."""
    portfolio = valuation.portfolio
    openings = Opening.objects.filter(series=portfolio.series_id, currency=portfolio.currency, date__lt=valuation.date)
    if not (opening := openings.first()) or valuation.counting() != Counting.COUNTS:
        return None
    if not (close := opening.closes.filter(date__gte=valuation.date).only("date", "opening").first()):
        return NextStep("", _("Close for PSAK 117"), closes_url(opening))
    return NextStep("", capfirst(_("PSAK 117 close")), close.get_absolute_url())
