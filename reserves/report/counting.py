"""Whether a valuation or an extract is the one that counts for its date, in words."""

from typing import NamedTuple

from django.db.models import QuerySet
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from reserves.models import Close, Counting, Portfolio, Valuation, timeline_of
from reserves.storage.locks import why_fixed_by_close


class ValuationCounting(NamedTuple):
    of_valuation: Counting
    of_extract: Counting
    instead: int | None  # the id of the other valuation that counts for its date, if there is one
    is_shut_out: bool = False  # signed PSAK 117 closes cover its date, and do not rest on it

    @property
    def mark(self) -> str:
        """The label of a valuation that does not count, or "" for one that does."""
        return "" if self.of_valuation == Counting.COUNTS else str(self.of_valuation.label)

    @property
    def explanation(self) -> str:
        if self.of_valuation == Counting.COUNTS:
            return ""
        causes = {
            Counting.SUPERSEDED: _("Its extract was replaced by another of the same date."),
            Counting.SET_ASIDE: _("Its extract has not replaced the series' other one of the same date."),
        }
        trial = "" if self.instead else _("It is a trial at another date than its extract's.")
        trial = _closed_without_it() if self.is_shut_out else trial
        instead = _("Valuation #%(number)s counts for this date.") % {"number": self.instead} if self.instead else ""
        return f"{causes.get(self.of_extract, trial)} {instead}".strip()


def _closed_without_it() -> str:
    return _("A signed PSAK 117 close covers its date without it, so it cannot count until that close is reopened.")


def counting_of(valuation: Valuation) -> ValuationCounting:
    timeline = timeline_of(valuation.portfolio)
    winner, of_extract = timeline.run_at.get(valuation.date), Counting(valuation.portfolio.counting)
    return ValuationCounting(
        timeline.counting_of(valuation.pk, of_extract),
        of_extract,
        winner.id if winner and winner.id != valuation.pk else None,
        timeline.is_shut_out(valuation.pk),
    )


def why_it_cannot_be_signed(valuation: Valuation) -> str:
    """Returns the reason, or "". A replaced extract cannot be signed, nor a second valuation of a signed date."""
    portfolio = valuation.portfolio
    if portfolio.counting == Counting.SUPERSEDED:
        return _(
            "This extract is superseded. Sign a valuation of the one that replaced it, or make this one count again."
        )
    if timeline_of(portfolio).is_shut_out(valuation.pk):
        return _closed_without_it()
    others = Valuation.signed().exclude(pk=valuation.pk)
    standing = portfolio.same_series().exclude(counting=Counting.SUPERSEDED)
    rivals = others.filter(portfolio__in=standing, date=valuation.date) | others.filter(
        portfolio__in=portfolio.rivals()
    )
    if rival := rivals.values_list("pk", "date").first():
        message = _(
            "Valuation #%(number)s is already signed for %(date)s, and only one counts for each date of a series. "
            "Reopen it first, with a reason."
        )
        return message % {"number": rival[0], "date": date_format(rival[1])}
    return ""


def effect_on_closes(valuations: QuerySet[Valuation]) -> str:
    """Returns a sentence to add to the warning of their deletion, if a PSAK 117 close rests on one of them."""
    if not (first := Close.objects.filter(months__in=valuations).values_list("date", flat=True).first()):
        return ""
    message = _("The PSAK 117 figures from %(date)s on become stale, and must be closed again.")
    return " " + message % {"date": date_format(first)}


class Replacement(NamedTuple):
    """What it takes for an extract that does not count to become the one that does."""

    incumbent: Portfolio | None  # the extract that counts for its date, unless that has been deleted
    signed: list[Valuation]  # the other extracts' signed valuations, which must be reopened
    resting: list[Valuation]  # signed reports that are measured from the incumbent, and stay so
    obstacle: str  # why it cannot be done at all, if so

    @property
    def needs_administrator(self) -> bool:
        return any(one.stage == Valuation.Stage.APPROVED for one in self.signed)


def replacement_by(portfolio: Portfolio) -> Replacement | None:
    """Returns what it takes to make this extract count, or None if it counts already."""
    if portfolio.counting == Counting.COUNTS:
        return None
    rivals, signed = portfolio.rivals(), Valuation.signed().select_related("portfolio").defer("totals", "tables")
    incumbent = rivals.filter(counting=Counting.COUNTS).first()
    resting = signed.filter(baseline__portfolio__in=rivals).exclude(portfolio__in=rivals)
    obstacle = why_fixed_by_close(Valuation.objects.filter(portfolio__in=rivals))
    return Replacement(incumbent, list(signed.filter(portfolio__in=rivals)), list(resting), obstacle)
