"""Pairs the rows of two extracts, and decides which policies were existing, new or reinstated, and which left."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cadangan.engine import period as engine
from cadangan.engine.arrays import Bools, Ints, sorted_distinct
from cadangan.engine.contracts.dates import add_months
from cadangan.engine.period import CAUSES, Exits, Period
from cadangan.engine.policies import IN_FORCE, NOT_VALUED, PAID_UP, STATUS_LABELS, STATUSES
from cadangan.i18n import gettext_noop
from cadangan.importing.portfolios.repeats import text_hashes
from cadangan.movement.matching import Column, aligned, identities
from cadangan.movement.roll_forward.extracts import Extract
from cadangan.portfolio.pairing import ABSENT, paired

# These are stored: append, never reorder.
ROLE_LABELS = {
    "existing": gettext_noop("In force at the old date"),
    "new": gettext_noop("New business"),
    "reinstated": gettext_noop("Reinstated"),
}
ROLES = tuple(ROLE_LABELS)
EXISTING, NEW, REINSTATED = range(len(ROLES))
CAUSE_LABELS = {
    "stayed": gettext_noop("Did not leave"),
    **{cause: STATUS_LABELS[cause] for cause in ("died", "lapsed", "surrendered")},
    "other": gettext_noop("Left with no cause given"),
}
_CAUSE_OF_STATUS = np.array(
    [
        CAUSES.index(one) if one in CAUSES else engine.OTHER if one == "terminated" else engine.STAYED
        for one in STATUSES
    ],
    np.int8,
)
_MONTHS_TO_BE_REPORTED = 12  # a policy that first appears later than this after its issue is not new
Hashes = np.ndarray  # of policy numbers, sorted


@dataclass(frozen=True)
class Roles:
    """The policies of a period. Each is a pair of an old row and a new one, either of which may be ABSENT."""

    old_at: Ints
    new_at: Ints
    was: Column  # any column of the old extract's facts, by policy
    now: Column
    role: Ints  # index into ROLES
    is_unlisted: Bools  # issued by the old date and in force now, though no earlier extract had it
    exits: Exits  # as the new extract reports them

    @property
    def is_made_paid_up(self) -> Bools:
        return (self.role == EXISTING) & (self.now("status") == PAID_UP) & (self.was("status") != PAID_UP)


def roles_of(old: Extract, new: Extract, period: Period, listed_earlier: Hashes) -> Roles:
    old_at, new_at, _repeated = paired(identities(old.facts), identities(new.facts))
    was, now = aligned(old.facts, old_at), aligned(new.facts, new_at)
    old_day, day = np.array(period, "datetime64[D]")
    issued, is_in_force = now("issue_day").astype("datetime64[D]"), now("state") == IN_FORCE
    is_unlisted = is_in_force & (old_at == ABSENT) & (issued <= old_day)
    is_unlisted[is_unlisted] = ~_are_among(_hashes(new.facts["policy_id"].take(new_at[is_unlisted])), listed_earlier)
    is_new = (new_at != ABSENT) & (now("state") != NOT_VALUED) & (issued > old_day) & (issued <= day)
    is_new |= is_unlisted & (issued > add_months(np.array([old_day]), -_MONTHS_TO_BE_REPORTED))
    role = np.select([was("state") == IN_FORCE, is_new, is_in_force], [EXISTING, NEW, REINSTATED], ABSENT)
    chosen = role != ABSENT
    old_at, new_at = old_at[chosen], new_at[chosen]
    was, now = aligned(old.facts, old_at), aligned(new.facts, new_at)
    cause = np.where(new_at == ABSENT, engine.OTHER, _CAUSE_OF_STATUS[now("status")])
    exits = Exits(cause, _exit_dates(new)[new_at])
    return Roles(old_at, new_at, was, now, role[chosen].astype(np.int8), is_unlisted[chosen], exits)


def _exit_dates(new: Extract) -> np.ndarray:
    """Gives each row's exit date, even one outside the period, and then a NaT for ABSENT to pick."""
    dates = np.full(len(new.policies) + 1, "NaT", "datetime64[D]")
    if "exit_date" in new.policies.column_names:
        days = new.policies["exit_date"].to_numpy()
        given = np.flatnonzero(np.isfinite(days))
        dates[given] = days[given].astype(np.int64)
    return dates


def newly_listed(old: pa.Table, new: pa.Table, period: Period) -> Hashes:
    """Finds, in one part's stored rows, the numbers that are not in the old extract, though issued by its date."""
    is_due = pc.and_(pc.equal(new["state"], IN_FORCE), pc.less_equal(new["issue_date"], period.old_date))
    numbers = new["policy_id"].filter(is_due)
    return _hashes(numbers.filter(pc.invert(pc.is_in(numbers, old["policy_id"]))))


def listed_in(earlier: Iterable[pa.Array | pa.ChunkedArray], wanted: Hashes) -> Hashes:
    """Picks the wanted numbers that these columns of earlier extracts have. It reads them only while any is missing."""
    wanted = sorted_distinct(wanted)
    is_found = np.zeros(len(wanted), bool)
    for numbers in earlier if len(wanted) else ():
        hashes = _hashes(numbers)
        is_found[np.searchsorted(wanted, hashes[_are_among(hashes, wanted)])] = True
        if is_found.all():
            break
    return wanted[is_found]


def _hashes(numbers: pa.Array | pa.ChunkedArray) -> Hashes:
    if not len(numbers):
        return np.zeros(0, np.uint64)
    return text_hashes(numbers.combine_chunks() if isinstance(numbers, pa.ChunkedArray) else numbers)


def _are_among(hashes: np.ndarray, known: Hashes) -> Bools:
    if not len(known):
        return np.zeros(len(hashes), bool)
    return known[np.searchsorted(known, hashes) % len(known)] == hashes
