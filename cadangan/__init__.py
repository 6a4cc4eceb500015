"""Cadangan for notebooks and scripts. It needs no Django and stores nothing.

These names are the whole public Python interface; all the modules inside are internal. Tables are the bundled ones, as
published, and those of the SOA library.
"""

import datetime
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from cadangan.engine.assumptions.basis import Basis
from cadangan.engine.methods import METHOD_NAMES
from cadangan.problems import InputError, naming, refusal
from cadangan.requests import calculation
from cadangan.requests.basis import parse_date, parse_portfolio_basis, require_best_estimate
from cadangan.requests.best_estimate import no_stored_curves
from cadangan.tables import builtin_table
from cadangan.version import __version__

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

    from cadangan.portfolio.totals import Totals

__all__ = [
    "METHODS",
    "InputError",
    "__version__",
    "calculate",
    "cash_flows",
    "close_periods",
    "experience_study",
    "roll_forward",
    "value",
]

METHODS = METHOD_NAMES
_Riders = Mapping[str, Mapping[str, str]]


def calculate(policy: Mapping[str, Any], basis: Mapping[str, Any]) -> dict[str, Any]:
    """Calculates one policy's premiums and reserves, as `cadangan calculate` does. Raises InputError on bad input.

    >>> policy = {"product": "endowment", "age": 40, "sex": "M", "sum_assured": 100e6, "term": 30, "premium_term": 25}
    >>> result = calculate(policy, {"mortality": "cso-1980-basic", "interest": 0.06, "death_timing": "mid_year"})
    >>> round(result["net_premium"], 2)
    1670263.32
    """
    return calculation.response(calculation.calculate({"policy": policy, "basis": basis}, builtin_table))


def value(
    policies: "pd.DataFrame", basis: Mapping[str, Any], date: datetime.date | str, *, riders: _Riders | None = None
) -> "pd.DataFrame":
    """Values a DataFrame that has a portfolio's columns, as `cadangan value` does. The results keep its index.

    `riders` maps a rider's plan to its columns, as in {"ADB": {"sum_assured": "adb_sum"}}. Each rider's results follow
    its policy's, under the same index.

    Raises InputError, naming rows as a spreadsheet would number them, with the header as row 1.
    """
    results, _totals = _valued(policies, parse_portfolio_basis(basis, builtin_table), parse_date(date), riders)
    rows = results["row"].to_numpy()
    return (
        results.drop_columns("row").to_pandas().set_axis(policies.index[rows - rows[0]] if riders else policies.index)
    )


def cash_flows(
    policies: "pd.DataFrame", basis: Mapping[str, Any], date: datetime.date | str, *, riders: _Riders | None = None
) -> "pd.DataFrame":
    """Returns the best estimate's flows by month, like `cadangan value --cash-flows`. It takes what `value` takes."""
    assumptions = parse_portfolio_basis(basis, builtin_table)
    require_best_estimate(assumptions, "best_estimate")
    _results, totals = _valued(policies, assumptions, parse_date(date), riders)
    assert totals.cash_flows is not None
    return totals.cash_flows.table().to_pandas()


def experience_study(
    extracts: "Mapping[datetime.date, pd.DataFrame] | Mapping[str, pd.DataFrame]",
    basis: Mapping[str, Any],
    by: Sequence[str] | str = (),
    *,
    start: datetime.date | str | None = None,
    end: datetime.date | str | None = None,
    vanished_as_lapses: bool = False,
) -> "pd.DataFrame":
    """Sets deaths and lapses beside those expected, as `cadangan experience` does. `extracts` are DataFrames by date.

    `by` names the groups, which may include any column of the extracts. Raises InputError on bad input.
    """
    from cadangan.experience.files import study_frames  # as in `_valued`

    assumptions = parse_portfolio_basis(basis, builtin_table)
    frames = [(parse_date(date), frame) for date, frame in extracts.items()]
    first, last = (None if date is None else parse_date(date) for date in (start, end))
    groups = [name.strip() for name in by.split(",")] if isinstance(by, str) else by
    table, told = study_frames(frames, assumptions, first, last, vanished_as_lapses, groups)
    for warning in told:
        warnings.warn(warning, stacklevel=2)
    return table.to_pandas()


def roll_forward(
    old: "pd.DataFrame",
    new: "pd.DataFrame",
    basis: Mapping[str, Any],
    old_date: datetime.date | str,
    date: datetime.date | str,
    *,
    old_basis: Mapping[str, Any] | None = None,
    ledger: Mapping[str, Mapping[str, float]] | None = None,
    investment_income: float | None = None,
    net: bool = False,
) -> dict[str, "pd.DataFrame"]:
    """Rolls the reserve forward from one portfolio to the next, as `cadangan movement --roll-forward` does.

    Returns three tables: `lines`, `profit` by source, and the `differences` of the ledger from the extracts. With
    `net`, the first two gain what is ceded to reinsurers, and the net figures.
    """
    from cadangan.movement import Assumed  # as in `_valued`
    from cadangan.movement.roll_forward.frames import roll_frames

    earlier = basis if old_basis is None else old_basis
    before, after = (Assumed(one, builtin_table, no_stored_curves) for one in (earlier, basis))
    with naming("old_date"):
        old_day = parse_date(old_date)
    dates = old_day, parse_date(date)
    given = {} if ledger is None else ledger, investment_income, net
    tables, told = roll_frames((old, new), (before, after), dates, *given)
    for warning in told:
        warnings.warn(warning, stacklevel=2)
    return {name: table.to_pandas() for name, table in tables.items()}


def close_periods(
    periods: Sequence[Mapping[str, Any]],
    opening: Sequence[Mapping[str, Any]] = (),
    *,
    discount_units: bool = False,
    cushion: float = 2,
    other_comprehensive_income: Sequence[str] = (),
) -> dict[str, "pd.DataFrame"]:
    """Closes PSAK 117 periods, as `cadangan psak117` does. The first period is the opening.

    Each has its `date`, its `portfolio` as a DataFrame, its `basis`, and perhaps a `ledger`. Returns four tables: the
    groups' `lines`, the `statements`, the `journal`, and the `differences` of the ledgers from the extracts.
    """
    from cadangan.psak117.chain.frames import close_frames  # as in `_valued`

    given = {"periods": periods, "opening": opening, "discount_units": discount_units, "cushion": cushion}
    tables, told = close_frames(given | {"other_comprehensive_income": other_comprehensive_income})
    for warning in told:
        warnings.warn(warning, stacklevel=2)
    return tables


def _valued(
    policies: "pd.DataFrame", basis: Basis, day: datetime.date, riders: _Riders | None
) -> tuple["pa.Table", "Totals"]:
    # These would double the time of `import cadangan` for a program that only calculates.
    import pyarrow as pa

    from cadangan.importing.portfolios import ReadOptions, survey
    from cadangan.portfolio.one_pass import OnePass
    from cadangan.portfolio.reading import known_plans, refuse_open_questions

    found = survey(policies, ReadOptions(extract_date=day, riders=riders or {}), plans=known_plans(basis))
    refuse_open_questions(found, {})
    if found.row_count != len(policies):
        raise refusal(None, "Some rows are empty or hold totals. Drop them, so that every row is a policy.")
    run = OnePass(found, basis, day)
    results = pa.concat_tables(one.results().append_column("row", one.policies["row"]) for _batch, one in run.valued())
    for warning in (*(question.message for question in found.questions), *run.warnings()):
        warnings.warn(warning, stacklevel=3)
    return results, run.totals
