"""What measuring hands to settling: the policies' figures, summed by cell.

Every figure is a plain sum over policies, times their `count`, with no sign and no floor. A twin's has the same name
after CEDED, is as the reinsurer sees it, and leaves out the treaty's `default`.
"""

import datetime
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import pyarrow as pa
import pyarrow.parquet as pq

from cadangan.psak117.cells import Lock, LockList, Plans, plans_from_json

CEDED = "ceded_"
# The present values. Each has a figure for every part, such as "closing_service". An opening has only the last two.
VALUES = ("new", "expected_closing", "closing", "current")
# The parts in which each of the ledger's kinds can fall. A flow's figures are named like "actual_claims_service".
PARTS_OF_KIND = {
    "premiums": ("premiums",),
    "claims": ("service", "investment"),
    "survival_benefits": ("service", "investment"),
    "surrenders": ("investment",),
    "expenses": ("service",),
    "commissions": ("service", "acquisition"),
    "acquisition": ("acquisition",),
}
PARTS_OF_CEDED_KIND = {"ceded_premiums": ("premiums",), "recoveries": ("service", "investment")}

# A twin has these too.
UNITS_PROVIDED, UNITS_REMAINING = "units_provided", "units_remaining"
UNIT_BAND_ENDS = (1, 2, 3, 4, 5, 10)  # in years from the new date; one more band has all that is later (109)
UNITS_BY_BAND = tuple(f"units_band_{band}" for band in range(len(UNIT_BAND_ENDS) + 1))  # they add up to those remaining
UNEARNED_PREMIUM = "unearned_premium"  # of the policies in force; needed under premium allocation only
BOOKED = "booked"  # the valuation's booked reserve without top-ups, or for a twin its reinsurance asset

DEFAULT_ALLOWANCE = "ceded_default_allowance"  # each policy's `default` times its current recoveries
CLOSING_BENEFITS = "closing_benefits"  # the service part of the closing claims and survival benefits
WEIGHT, WEIGHTED_GROWTH = "weight", "weighted_growth"  # of existing policies: the sum assured, and that times growth
NEW_WEIGHT, WEIGHTED_NEW_GROWTH = "new_weight", "weighted_new_growth"  # the same of new policies
POLICIES, NEW_POLICIES = "policies", "new_policies"  # how many are in force on the new date, and how many are new
NEW_LOSSES = "new_losses"  # the total of each new policy's own `new`, where that is above 0


def value_figure(value: str, part: str, is_ceded: bool = False) -> str:
    return f"{CEDED * is_ceded}{value}_{part}"


def flow_figure(walk: str, kind: str, part: str) -> str:
    """Names a flow of the period. The walk is "expected" or "actual".

    >>> flow_figure("actual", "claims", "service"), flow_figure("expected", "recoveries", "investment")
    ('actual_claims_service', 'ceded_expected_recoveries_investment')
    """
    return f"{CEDED * (kind in PARTS_OF_CEDED_KIND)}{walk}_{kind.removeprefix(CEDED)}_{part}"


@dataclass(frozen=True)
class Measured:
    """One date's measurement, whether it is the opening's or a close's."""

    date: datetime.date
    plans: Plans  # `plans_of` this date's valuation
    # The columns are the fields of a `Cell`, and then the figures. A figure that is missing is 0. A cell may have
    # several rows, which are added in their order. It has a row only if it has a policy in force, or one with flows.
    sums: pa.Table
    top_ups: Mapping[str, float] = field(default_factory=dict)  # of the booked reserve, by the `plan` of a cell
    counts: Mapping[str, int] = field(default_factory=dict)  # of the rows to warn of, by their kind of finding

    @classmethod
    def added(cls, shares: Sequence[Self]) -> Self:
        """Joins the shares of one measurement, which must come in their own order for the sums to round alike."""
        sums = pa.concat_tables((share.sums for share in shares), promote_options="default")
        top_ups = {plan: amount for share in shares for plan, amount in share.top_ups.items()}
        counts = sum((Counter(share.counts) for share in shares), Counter[str]())
        return cls(shares[0].date, shares[0].plans, sums, top_ups, dict(counts))

    def to_bytes(self) -> bytes:
        locks, sink = LockList(), pa.BufferOutputStream()
        about = {"date": self.date.isoformat(), "plans": locks.plans_json(self.plans), "locks": locks.to_json()}
        about |= {"top_ups": dict(self.top_ups), "counts": dict(self.counts)}
        pq.write_table(self.sums.replace_schema_metadata({"about": json.dumps(about)}), sink, compression="zstd")
        return sink.getvalue().to_pybytes()

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        sums = pq.ParquetFile(pa.BufferReader(content)).read()
        about = json.loads(sums.schema.metadata[b"about"])
        plans = plans_from_json(about["plans"], [Lock.from_json(lock) for lock in about["locks"]])
        date = datetime.date.fromisoformat(about["date"])
        return cls(date, plans, sums.replace_schema_metadata(), about["top_ups"], about["counts"])
