"""Closing a date, closing again what is stale, and deleting a close."""

import datetime

from django.db import transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from accounts import audit
from cadangan.problems import conflict, refusal
from reserves.jobs import queue
from reserves.models import Close, Job, Opening, Valuation
from reserves.psak117.chain.links import Chain, Status, why_no_valuation
from reserves.psak117.chain.services import running
from reserves.psak117.chain.services.openings import why_cannot_open
from reserves.psak117.chain.services.signing import require_unfixed
from reserves.storage.erasure import erase_on_commit


@transaction.atomic
def close(opening: Opening, date: datetime.date, username: str) -> Close:
    """Closes the period that ends on `date`, after whatever earlier is not current. Asking twice gives one close."""
    chain = Chain.locked(opening)
    if not (found := next((one.close for one in chain.closes if one.close.date == date), None)):
        _require_closable(chain, date)
        found = chain.opening.closes.create(date=date, since=chain.links[-1].close.date, author=username)
        chain = Chain(chain.opening)
    _run_until(chain, date, username)
    return Close.objects.get(pk=found.pk)


def _require_closable(chain: Chain, date: datetime.date) -> None:
    last = chain.links[-1].close
    dates = {"date": date_format(date), "last": date_format(last.date)}
    if date <= chain.opening.date:
        message = _("The series opens on %(opened)s, so only a later date can be closed.")
        raise refusal("date", message % {"opened": date_format(chain.opening.date)})
    if date < last.date:
        message = _(
            "Periods are closed in order, and %(last)s is closed already. To close %(date)s, delete that first."
        )
        raise refusal("date", message % dates)
    if not (pk := chain.grounds.valuation_at(date)):
        raise refusal("date", _("No finished valuation counts for %(date)s. Value its extract first.") % dates)
    if why := why_cannot_open(Valuation.objects.get(pk=pk)):
        raise refusal("date", why)


@transaction.atomic
def close_again(opening: Opening, username: str) -> None:
    """Closes, in order, every date that is not current."""
    _run_until(Chain.locked(opening), datetime.date.max, username)


def _run_until(chain: Chain, date: datetime.date, username: str) -> None:
    behind = [one.close for one in chain.links if not one.is_current and one.close.date <= date]
    # The dates before one that lacks a valuation can still be closed again, but no later one can be added.
    for one in behind[:1] if date == datetime.date.max else behind:
        if not chain.grounds.valuation_at(one.date):
            raise conflict(why_no_valuation(one))
    if running.run_until(chain, date):
        for one in behind:
            if not (one.is_opening or (one.is_due and chain.job)):
                Close.objects.filter(pk=one.pk).update(author=username)
                remark = audit.Remark(gettext_noop("Closed again")) if one.edition else ""
                audit.record(username, audit.Action.RAN, one, remark)


@transaction.atomic
def _start_measuring(opening: Opening) -> None:
    if _is_due(chain := Chain.locked(opening)):
        running.run_until(chain, chain.opening.date)


def start_measuring(opening: Opening) -> None:
    """Brings the opening date up to date, and no later close. A page may call it, as it locks only if there is work."""
    if _is_due(Chain(opening)):
        _start_measuring(opening)


def _is_due(chain: Chain) -> bool:
    start = chain.start
    if start.is_current or not chain.grounds.valuation_at(start.close.date):
        return False
    return start.status not in (Status.RUNNING, Status.FAILED) or not running.is_on_course(chain, start)


@transaction.atomic
def delete_close(close: Close, username: str) -> None:
    """Deletes a close that is not fixed. The next one, if there is one, turns stale and then covers both periods."""
    chain = Chain.locked(close.opening)
    if (link := chain.link_of(close)) is chain.start:
        raise conflict(_("This is the opening date. Remove the opening instead."))
    require_unfixed(chain, link)
    audit.record(username, audit.Action.DELETED, link.close)
    from_here = Job.objects.filter(close__opening=chain.opening, close__date__gte=link.close.date)
    queue.discard(from_here.exclude(status=Job.Status.DONE) | from_here.filter(close=close))
    link.close.delete()
    erase_on_commit()
