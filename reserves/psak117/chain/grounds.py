"""What a close would rest on if it were closed now, and how that differs from what it did rest on.

Nothing marks a close as stale. It is found to be so by this comparison, which no change to a series can get round.
Rows are not told apart by their ids, since a restored database gives out again those that were deleted last.
"""

import datetime
import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from django.db.models import Count, Max, Q
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from cadangan.movement.roll_forward.ledger import BALANCE_OF
from cadangan.portfolio.liability import CLAIMS
from cadangan.version import __version__
from reserves.models import Balance, Close, Counting, Ledger, Opening, Portfolio, Valuation, timeline_of
from reserves.submissions import fingerprint

CHOICES = ("groups", "discount_units", "cushion", "oci", "confidence")
_SETTLED_ONLY = ("csm", "loss", "fair_value", "acquisition", "ceded")  # keys of a group that measuring does not read
_OF_A_MONTH = {
    "valuation": gettext_noop("Another valuation now counts for %(date)s."),
    "reopened": gettext_noop("The valuation of %(date)s was reopened."),
    "lead": gettext_noop("The valuation of %(date)s now leads with another method."),
    "ledger": gettext_noop("The ledger of %(date)s has changed."),
    "balances": gettext_noop("The claims and other reserves of %(date)s have changed."),
}


class _Report(NamedTuple):
    key: str = ""
    lead: str = ""
    reopened: int = 0


def _digest(*data: Any) -> str:
    """Fingerprints JSON alike on both databases, though PostgreSQL stores 1e16 as a whole number and -0.0 as 0.0."""

    def number(text: str) -> float:
        return float(text) + 0.0

    return fingerprint(json.loads(json.dumps(data, default=str), parse_int=number, parse_float=number))[:16]


def version_of(opening: Opening) -> str:
    return _digest(opening.date, opening.curves, [getattr(opening, name) for name in CHOICES])


class Grounds:
    """The months of an opening's series as they are now. It reads no figures, and needs only six queries."""

    def __init__(self, opening: Opening) -> None:
        self.opening, self._version = opening, version_of(opening)
        book = Portfolio(series_id=opening.series_id, currency=opening.currency)
        self.runs = dict(sorted(timeline_of(book).run_at.items()))
        counting = book.same_series().filter(counting=Counting.COUNTS)
        extracts = counting.values_list("pk", "extract_date", "submission")
        self._extract_dates = {pk: date for pk, date, _key in extracts if date}
        self._extract_keys = {pk: key for pk, _date, key in extracts}
        ids = [run.id for run in self.runs.values()]
        own, reopenings = Q(valuation__in=ids), Count("signatures", filter=Q(signatures__stage=Valuation.Stage.DRAFT))
        # If the basis books nothing, the bridge starts from the reserve of the method that the report leads with.
        reports = Valuation.objects.filter(pk__in=ids).values_list("pk", "submission", "lead_method")
        self._reports = {pk: _Report(*rest) for pk, *rest in reports.annotate(count=reopenings)}
        ledgers = Ledger.objects.filter(own).values_list("valuation", "since", "totals")
        self._ledgers = {pk: (since, totals) for pk, since, totals in ledgers if totals}
        # An entry that changes is stored anew, so their number and the latest one's time tell of any change.
        entries = Balance.objects.filter(own).order_by().values_list("valuation")
        found = entries.annotate(Count("pk"), Max("entered_at"), claims=Count("pk", filter=Q(kind__in=CLAIMS)))
        self._balances = {pk: [count, last.timestamp()] for pk, count, last, _claims in found}
        self._with_claims = {pk for pk, *_entries, claims in found if claims}

    def valuation_at(self, date: datetime.date) -> int | None:
        return run.id if (run := self.runs.get(date)) else None

    def months(self, close: Close, previous: Close | None) -> dict[datetime.date, int]:
        """Maps the dates whose reports a close takes its ledger and balances from to their valuations' ids."""
        first = previous.date + datetime.timedelta(days=1) if previous else self._start_of_unpaid_claims(close.date)
        return {date: run.id for date, run in self.runs.items() if first <= date <= close.date}

    def _start_of_unpaid_claims(self, date: datetime.date) -> datetime.date:
        """A report that has no claims entered carries on the amounts outstanding that its ledger or earlier ones gave.

        The first such ledger is used only while its report is measured from the start of its period.
        """
        if self.valuation_at(date) not in self._with_claims:
            for day, run in self.runs.items():
                since, totals = self._ledgers.get(run.id, (day, {}))
                if day <= date and any(kind in own for own in totals.values() for kind in BALANCE_OF.values()):
                    return min(since, day)
        return date

    def earlier_extracts(self, close: Close, previous: Close | None) -> list[int]:
        """Lists the extracts before the period's first, which tell a policy that is new from one that has come back."""
        if not previous or not (old := self.runs.get(previous.date)):
            return []
        before, new = self._extract_dates.get(old.extract_id, previous.date), self.runs.get(close.date)
        return sorted(pk for pk, day in self._extract_dates.items() if day < before and pk != (new and new.extract_id))

    def _earlier(self, close: Close, previous: Close | None) -> str:
        return _digest([self._extract_keys[pk] for pk in self.earlier_extracts(close, previous)])

    def measured_on(self, close: Close, previous: Close | None) -> str:
        """Fingerprints all that measuring reads, so that a change to a ledger or a CSM alone needs none."""
        opening = self.opening
        groups = [{key: one[key] for key in one if key not in _SETTLED_ONLY} for one in opening.groups]
        before = previous and (previous.measured_on, self._earlier(close, previous))
        report = self._reports.get(self.valuation_at(close.date), _Report())
        return _digest(report.key, report.lead, before, groups, opening.curves, opening.discount_units, __version__)

    def rests_on(self, close: Close, previous: Close | None) -> dict[str, Any]:
        return {
            "opening": self._version,
            "previous": previous and previous.edition,
            "earlier": self._earlier(close, previous),
            "months": {date.isoformat(): self._month(pk) for date, pk in self.months(close, previous).items()},
        }

    def _month(self, pk: int) -> dict[str, Any]:
        ledger = _digest(self._ledgers[pk]) if pk in self._ledgers else None
        report = self._reports.get(pk, _Report())
        return {
            "valuation": [pk, report.key[:16]],
            "reopened": report.reopened,
            "lead": report.lead,
            "ledger": ledger,
            "balances": self._balances.get(pk),
        }


def changes(was: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    """Says how two results of `rests_on` differ, apart from the previous close."""
    if was["opening"] != now["opening"]:
        yield _("The opening groups or choices have changed.")
    for day in sorted({*was["months"], *now["months"]}):
        old, new, date = was["months"].get(day), now["months"].get(day), datetime.date.fromisoformat(day)
        if not new:
            yield _("The valuation of %(date)s no longer counts in it.") % {"date": date_format(date)}
        elif not old:
            yield _("The valuation of %(date)s has been added to it.") % {"date": date_format(date)}
        else:
            causes = [cause for cause in _OF_A_MONTH if old.get(cause) != new[cause]]
            for cause in causes[:1] if "valuation" in causes else causes:
                yield _(_OF_A_MONTH[cause]) % {"date": date_format(date)}
    if was["earlier"] != now["earlier"]:
        yield _("An earlier extract was added, replaced or deleted, which may change the policies that count as new.")
