"""Starting and stopping the jobs of a chain. Only one is unfinished at a time. The caller holds the chain's lock."""

import datetime

from reserves.jobs import queue
from reserves.models import Close, Job, Valuation
from reserves.psak117.chain.links import Chain, Link
from reserves.psak117.chain.stored import step_count

KIND = "close"


def run_until(chain: Chain, date: datetime.date) -> bool:
    """Asks for every link up to `date` that is not current, and returns whether any was not asked for already."""
    behind = [one for one in chain.links if not one.is_current and one.close.date <= date]
    if not behind:
        return False
    first, closes = behind[0], Close.objects.filter(pk__in=[one.close.pk for one in behind])
    if chain.job and chain.job == first.close.job and is_on_course(chain, first):
        return bool(closes.filter(is_due=False).update(is_due=True))
    stop(chain)
    closes.update(is_due=True)
    _start(chain, first)
    return True


def is_on_course(chain: Chain, link: Link) -> bool:
    """Whether a link's job was started on what it would measure now."""
    return link.close.measured_on == chain.grounds.measured_on(link.close, link.previous)


def start_next(chain: Chain) -> None:
    """Starts the first link that is not current, if it was asked for."""
    if (link := next((one for one in chain.links if not one.is_current), None)) and link.close.is_due:
        _start(chain, link)


def stop(chain: Chain) -> None:
    queue.discard(Job.objects.filter(close__opening=chain.opening).exclude(status=Job.Status.DONE))
    chain.opening.closes.filter(is_due=True).update(is_due=False)


def _start(chain: Chain, link: Link) -> None:
    """Takes a link's figures away and queues its job. It refuses nothing: the job does, so that the cause is kept."""
    close, previous, grounds = link.close, link.previous, chain.grounds
    ids = grounds.valuation_at(close.date), previous.valuation_id if previous else None
    if ids != (close.valuation_id, close.baseline_id):
        close.files.all().delete()
        close.parts.all().delete()
    queue.discard(Job.objects.filter(close=close))
    close.months.clear()
    valuations = Valuation.objects.filter(pk__in=filter(None, ids)).select_related("portfolio").only("portfolio")
    Close.objects.filter(pk=close.pk).update(
        job=queue.enqueue(KIND, range(step_count(*valuations))),
        valuation=ids[0],
        baseline=ids[1],
        since=previous and previous.date,
        earlier=grounds.earlier_extracts(close, previous),
        measured_on=grounds.measured_on(close, previous),
        rests_on=None,
        summary=None,
    )
