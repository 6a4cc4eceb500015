"""The steps of further work on a finished valuation."""

from contextlib import suppress
from typing import Any

import numpy as np

from cadangan.engine.run_off import run_off
from cadangan.files.policy_table import book_of
from cadangan.portfolio import comparison
from cadangan.portfolio.results import value_policies
from cadangan.portfolio.sensitivities import shocked
from cadangan.portfolio.totals import add_up, totals
from cadangan.problems import InputError
from cadangan.version import __version__
from reserves import storage
from reserves.jobs.lease import Lease
from reserves.models import Analysis, Job

# Another processor or NumPy release may round the last bits differently.
_SAME_FIGURE = {"rtol": 1e-12, "atol": 0.0005}


def run_off_block(lease: Lease) -> None:
    valuation = lease.job.analysis.valuation
    book = book_of(storage.policies(valuation.portfolio, lease.index))
    lease.finish(run_off(book, valuation.basis(), np.datetime64(valuation.date)))


def shock_block(lease: Lease) -> None:
    valuation = lease.job.analysis.valuation
    policies, scenarios = storage.policies(valuation.portfolio, lease.index), {}
    for name, assumptions in shocked(valuation.assumptions).items():
        # A shock that leaves the allowed range is absent from the result, and the report says so.
        with suppress(InputError):
            scenarios[name] = totals(value_policies(policies, valuation.basis(assumptions), valuation.date))
    lease.finish(scenarios)


def rerun_block(lease: Lease) -> None:
    valuation = lease.job.analysis.valuation
    stored = storage.results(valuation, lease.index)
    fresh = value_policies(
        storage.policies(valuation.portfolio, lease.index), valuation.basis(), valuation.date
    ).results()
    differs, largest = np.zeros(len(stored), dtype=bool), 0.0
    for name in stored.column_names:
        before, now = stored[name].to_numpy(), fresh[name].to_numpy()
        if before.dtype.kind == "f":
            differs |= ~np.isclose(before, now, **_SAME_FIGURE)  # type: ignore[call-overload]
            largest = max(largest, float(np.abs(before - now).max()))
        else:
            differs |= before != now
    lease.finish({"rows": len(stored), "differing": int(differs.sum()), "largest": largest})


def compare_part(lease: Lease) -> None:
    analysis = lease.job.analysis
    assert analysis.baseline is not None
    before, after = storage.all_results(analysis.baseline), storage.all_results(analysis.valuation)
    lease.finish(comparison.compare(before, after, lease.index, lease.job.steps.count()))


def add_results(job: Job, results: list[Any]) -> None:
    _keep(job, add_up(results))


def conclude_rerun(job: Job, results: list[Any]) -> None:
    _keep(job, add_up(results) | {"largest": max(part["largest"] for part in results), "version": __version__})


def conclude_comparison(job: Job, results: list[Any]) -> None:
    _keep(job, comparison.combine(results))


def _keep(job: Job, result: Any) -> None:
    Analysis.objects.filter(job=job).update(result=result)
