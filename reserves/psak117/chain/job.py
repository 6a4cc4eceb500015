"""The job of a close. Each step measures a share of the policies, and the job's end settles the period.

The next close that was asked for is queued in the transaction that ends this one, so no worker's death can lose it.
"""

from dataclasses import replace
from typing import Any

import pyarrow as pa
from django.utils import timezone
from django.utils.translation import gettext as _

from cadangan.formats.writing import parquet_bytes
from cadangan.i18n import both_languages
from cadangan.portfolio.partitions import part_count
from cadangan.problems import InputError, conflict
from cadangan.psak117 import opening as library
from cadangan.psak117.measuring import measure_close, measure_opening
from cadangan.psak117.settling import settle_close, settle_opening
from cadangan.psak117.statements import summarise
from cadangan.psak117.sums import Measured
from cadangan.version import __version__
from reserves.jobs.lease import Lease
from reserves.jobs.registry import JobKind
from reserves.models import Close, ClosePart, Job
from reserves.movement.job import stored_side
from reserves.movement.roll_forward.job import policy_numbers
from reserves.psak117.chain import ledgers, stored
from reserves.psak117.chain.links import Chain, Link, why_no_valuation
from reserves.psak117.chain.services import keeping, openings, running
from reserves.storage.columns import store
from reserves.submissions import new_key


def _measure_share(lease: Lease) -> None:
    close, name = lease.job.close, stored.share_name(lease.index)
    if close.files.filter(name=name, measured_on=close.measured_on).exists():
        lease.finish()  # only what settling reads has changed since it was measured
        return
    with lease.saving():
        close.files.filter(name=name).update(measured_on="")
        close.parts.filter(step=lease.index).delete()
    with both_languages():
        opening = _definition(close)
        # Groups that a new valuation refuses are refused in settling, since correcting them takes these sums.
        content = _measured(lease, close, opening or library.Opening(close.date)).to_bytes()
    with lease.saving():
        keeping.replace_file(close, name, content, close.measured_on if opening else "")
        lease.finish()


def _previous(close: Close) -> Close:
    return close.opening.closes.filter(date__lt=close.date).latest("date")


def _definition(close: Close) -> library.Opening | None:
    """Returns the groups and choices to measure on, or None if they do not fit the opening's valuation."""
    if not close.valuation:
        raise conflict(why_no_valuation(close))
    if why := openings.why_cannot_open(close.valuation):
        raise conflict(why)
    if not close.is_opening:
        return stored.definition_of(_previous(close))
    try:
        return openings.definition_of(close.opening, close.valuation)
    except InputError:
        return None


def _measured(lease: Lease, close: Close, opening: library.Opening) -> Measured:
    valuations, steps = [one for one in (close.baseline, close.valuation) if one], lease.job.steps.count()
    own_parts = range(lease.index, part_count(*(one.portfolio.as_read.rows for one in valuations)), steps)
    tracked = lease.tracker(len(own_parts) + sum(one.portfolio.blocks.count() for one in valuations))
    sides = [stored_side(one, one.lead_method, tracked) for one in valuations]

    def keep(index: int, rows: pa.Table) -> None:
        (content,) = tracked([parquet_bytes(rows)])
        sources = {"valuation": close.valuation, "baseline": close.baseline}
        with lease.saving():
            store(ClosePart(close=close, step=lease.index, index=index, rows=content, **sources))

    if close.is_opening:
        return measure_opening(sides[0], opening, lease.index, steps, keep)
    state = stored.state_of(_previous(close))
    return measure_close(sides[0], sides[1], opening, state, lease.index, steps, keep, policy_numbers(close.earlier))


def _conclude(job: Job, _results: list[Any]) -> None:
    """Settles the period on the ledger and balances as they are now. The runner holds the chain's lock."""
    chain = Chain(job.close.opening)
    link = chain.link_of(job.close)
    if not running.is_on_course(chain, link) or (link.previous and not chain.link_of(link.previous).is_current):
        raise conflict(_("Something that this close rests on changed while it was running. Close it again."))
    close, months = link.close, chain.grounds.months(link.close, link.previous)
    with both_languages():
        _settle(link, months)
    close.months.set(months.values())
    close.rests_on, close.edition, close.is_due = chain.grounds.rests_on(close, link.previous), new_key(), False
    close.software_version, close.closed_at = __version__, timezone.now()
    close.save(update_fields=["summary", "rests_on", "edition", "is_due", "software_version", "closed_at"])
    running.start_next(Chain(chain.opening))


def _settle(link: Link, months: ledgers.Months) -> None:
    close, previous, valuation = link.close, link.previous, link.close.valuation
    assert valuation is not None
    measured, entries = stored.measured_of(close), [one.entry for one in valuation.balances.all()]
    if previous:
        # A portfolio that no signed close has may have chosen other comprehensive income since the last close.
        opening = replace(stored.definition_of(previous), other_comprehensive_income=tuple(close.opening.oci))
        state = stored.state_of(previous)
        owed = [name for name, held in state.portfolios.items() if held.outstanding or held.ceded_outstanding]
        ledger, dates = ledgers.ledger_of(months, previous.date, valuation, owed)
        settled = settle_close(opening, state, measured, ledger, entries)
    else:
        opening, dates = openings.definition_of(close.opening, valuation), []
        settled = settle_opening(opening, measured, ledgers.opening_balances(valuation), entries)
    keeping.keep_settlement(close, opening, measured, settled, dates)
    close.summary = summarise(settled.period, opening).to_json()


CLOSE = JobKind(running.KIND, _measure_share, _conclude)
