"""Measures one part of the policy numbers: their flows in the period, and the values of those in force at its end."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cadangan.engine.arrays import Ints
from cadangan.engine.period import STAYED
from cadangan.engine.policies import IN_FORCE, NOT_VALUED
from cadangan.movement.roll_forward.extracts import Extract
from cadangan.movement.roll_forward.roles import EXISTING, NEW, REINSTATED, Roles
from cadangan.portfolio.pairing import ABSENT, texts_at
from cadangan.portfolio.places import NOWHERE
from cadangan.psak117 import findings
from cadangan.psak117.measuring.adding import CellSums, added
from cadangan.psak117.measuring.placing import Placer
from cadangan.psak117.measuring.projecting import Projected, Projection
from cadangan.psak117.measuring.refusals import refuse_added_or_dropped_plans
from cadangan.psak117.measuring.rows import policy_rows


class MeasuredPart(NamedTuple):
    sums: CellSums
    counts: Counter[str]  # of the rows to warn of, by their kind of finding
    rows: pa.Table | None  # each policy's own figures, if they were asked for


def opening_part(projection: Projection, with_rows: bool, extract: Extract) -> MeasuredPart:
    facts, size = extract.facts, len(extract.facts)
    in_force = np.flatnonzero(facts["state"].to_numpy() == IN_FORCE)
    closing, rows = projection.closing(extract, in_force, in_force), None
    if with_rows:
        about = {"policy_id": facts["policy_id"], "old_place": np.full(size, NOWHERE), "place": facts["place"]}
        about |= {"role": np.full(size, EXISTING, np.int8), "cause": np.full(size, STAYED, np.int8)}
        rows = policy_rows(pa.table(about), [], closing, projection.placer, cedes=projection.path.cedes)
    return MeasuredPart(closing.sums, Counter({findings.NOT_VALUED: _not_valued(extract)}), rows)


def closing_part(projection: Projection, with_rows: bool, old: Extract, new: Extract, roles: Roles) -> MeasuredPart:
    flows, cause, rows = [], np.full(len(roles.role), STAYED, np.int8), None
    for role in (EXISTING, NEW):
        projected, exits = projection.flows(old, new, roles, role)
        cause[projected.policies] = exits.cause
        flows.append(projected)
    in_force = np.flatnonzero(roles.now("state") == IN_FORCE)
    closing = projection.closing(new, in_force, roles.new_at[in_force])
    counts = {
        findings.REINSTATED: int(np.count_nonzero(roles.is_unlisted & (roles.role == REINSTATED))),
        findings.LEFT_OUT: int(np.count_nonzero(roles.role != REINSTATED)) - sum(len(one.policies) for one in flows),
        findings.NOT_VALUED: _not_valued(new),
        findings.MOVED: len(_moved(flows[EXISTING], closing, old, new, roles, projection.placer)),
    }
    if with_rows:
        numbers = texts_at(new.facts["policy_id"], roles.new_at), texts_at(old.facts["policy_id"], roles.old_at)
        about = {"policy_id": pc.coalesce(*numbers), "old_place": roles.was("place"), "place": roles.now("place")}
        about |= {"role": roles.role, "cause": cause}
        rows = policy_rows(pa.table(about), flows, closing, projection.placer, cedes=projection.path.cedes)
    return MeasuredPart(added(*(one.sums for one in (*flows, closing))), Counter(counts), rows)


def _not_valued(extract: Extract) -> int:
    return int(np.count_nonzero(extract.facts["state"].to_numpy() == NOT_VALUED))


def _moved(existing: Projected, closing: Projected, old: Extract, new: Extract, roles: Roles, placer: Placer) -> Ints:
    """Finds the policies that end the period in another cell. A correction may do that, but a change of basis not."""
    before, after = np.full((2, len(roles.role)), ABSENT)
    before[existing.policies], after[closing.policies] = existing.cells, closing.cells
    moved = np.flatnonzero((before != after) & (before != ABSENT) & (after != ABSENT))
    was, now = (pa.array(placer.fields_of(cells[moved])["plan"], pa.string()) for cells in (before, after))
    codes = old.facts["plan"].take(roles.old_at[moved]), new.facts["plan"].take(roles.new_at[moved])
    moves = pa.table({"code": codes[0], "was": was, "now": now}).filter(pc.equal(*codes))
    distinct = moves.group_by(moves.column_names, use_threads=False).aggregate([]).to_pydict()
    refuse_added_or_dropped_plans(zip(*distinct.values(), strict=True), placer.state.plans, placer.plans)
    return moved
