"""Measures an opening or a close in time linear in the number of rows, with two parts of them in memory at a time."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial

import pyarrow as pa

from cadangan.engine.assumptions.basis import plan_key
from cadangan.engine.period import Period
from cadangan.engine.products import PRODUCTS
from cadangan.movement.analysis import Side
from cadangan.movement.bases import BasisPath, basis_path
from cadangan.movement.roll_forward.analysis import has_undated_prices
from cadangan.movement.roll_forward.extracts import Extract, stored_tables
from cadangan.movement.roll_forward.pairs import Keep, Numbers, PairedExtracts, part_by_part
from cadangan.movement.sides import ValuedBlock
from cadangan.portfolio import memory, partitions
from cadangan.portfolio.booked_totals import OUTER
from cadangan.psak117.cells import Plans, plans_of
from cadangan.psak117.findings import UNDATED_PRICES
from cadangan.psak117.measuring.adding import NO_SUMS, added
from cadangan.psak117.measuring.parts import MeasuredPart, closing_part, opening_part
from cadangan.psak117.measuring.placing import Placer
from cadangan.psak117.measuring.projecting import Projection
from cadangan.psak117.measuring.refusals import require_later, require_measurable
from cadangan.psak117.opening import Opening
from cadangan.psak117.state import State
from cadangan.psak117.sums import Measured
from cadangan.requests.basis import parse_portfolio_basis


def measure_opening(
    side: Side, opening: Opening, share: int = 0, shares: int = 1, keep: Keep | None = None
) -> Measured:
    """Values one share of the policies in force at the opening, by plan and year of issue.

    The opening needs no groups: they only give the curves of their own. `keep` gets each part's rows, with its number.
    """
    require_measurable(side, opening.date)
    path, plans = basis_path(side.assumed, side.assumed), _plans(side)
    projection = _projection(path, Period(side.date, side.date), opening, State(opening.date), plans)
    parts = partitions.part_count(side.rows)
    with partitions.empty_partitions(parts, own := range(share, parts, shares)) as stored:
        for block in _releasing(side).blocks:
            for table in stored_tables(block, path, path.new, side.method):
                stored.add(table)

        def work(part: int) -> MeasuredPart:
            return opening_part(projection, bool(keep), Extract.from_stored(stored[part], path))

        measured = part_by_part(work, own, _parts_at_once(shares))
        return _gathered(measured, side, plans, projection.placer, keep, Counter(), share == 0)


def measure_close(
    old: Side,
    new: Side,
    opening: Opening,
    state: State,
    share: int = 0,
    shares: int = 1,
    keep: Keep | None = None,
    earlier: Numbers | None = None,
) -> Measured:
    """Measures one share of the policy numbers in the period that follows `state`. `Measured.added` joins the shares.

    `keep` gets each part's rows, with its number. `earlier` has the policy numbers of the extracts before the old one.
    """
    require_later(new, state.date)
    require_measurable(new)
    require_measurable(old, state.date)
    state.refuse_changed_plans(plans := _plans(new))
    with PairedExtracts(_releasing(old), _releasing(new), share, shares) as paired:
        projection = _projection(paired.path, paired.period, opening, state, plans)
        paired.read_sides()
        parts = paired.each_part(partial(closing_part, projection, bool(keep)), earlier, _parts_at_once(shares))
        counts = Counter({UNDATED_PRICES: int(share == 0 and has_undated_prices(paired.path.new))})
        return _gathered(parts, new, plans, projection.placer, keep, counts, share == 0)


def _parts_at_once(shares: int) -> int:
    """A part takes about 170 MB, and one process may be working on two shares."""
    return 2 if shares == 1 else 1


def _releasing(side: Side) -> Side:
    """Valuing and projecting use memory of different sizes, so what one has freed would add to the other's peak."""

    def blocks() -> Iterator[ValuedBlock]:
        for block in side.blocks:
            yield block
            memory.release_unused()

    return side._replace(blocks=blocks())


def _plans(side: Side) -> Plans:
    return plans_of(parse_portfolio_basis(*side.assumed), side.date)


def _projection(path: BasisPath, period: Period, opening: Opening, state: State, plans: Plans) -> Projection:
    return Projection(path, period, Placer(opening, state, plans, (path.old, path.new)), opening.discount_units)


def _gathered(
    parts: Iterable[tuple[int, MeasuredPart]],
    side: Side,
    plans: Plans,
    placer: Placer,
    keep: Keep | None,
    counts: Counter[str],
    is_first_share: bool,
) -> Measured:
    sums = NO_SUMS
    for number, part in parts:
        sums, counts = added(sums, part.sums), counts + part.counts
        if keep:
            keep(number, part.rows)
        del part  # otherwise it would stay in memory while the next is measured
        memory.release_unused()
    cells = placer.fields_of(sums.cells)
    table = pa.table(cells | {"plan": pa.array(cells["plan"], pa.string())} | dict(sorted(sums.figures.items())))
    top_ups = _top_ups(side, set(cells["plan"])) if is_first_share else {}
    return Measured(side.date, plans, table, top_ups, dict(counts))


def _top_ups(side: Side, plans_met: set[str]) -> dict[str, float]:
    """Gives the booked reserve's top-ups by plan. That of the policies with no plan goes to one of their products."""
    totals, product = side.booked_totals(), next((one for one in PRODUCTS if one in plans_met), PRODUCTS[0])
    found: dict[str, float] = {}
    for code, plan in totals.plans.items() if totals else ():
        if any(plan.top_ups):
            key = product if code == OUTER else plan_key(code)
            found[key] = found.get(key, 0.0) + sum(plan.top_ups)
    return found
