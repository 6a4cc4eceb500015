"""lifelib's BasicTerm_ME, read from where it is installed, and its policies and assumptions as Cadangan takes them."""

from pathlib import Path

import lifelib
import modelx
import numpy as np
import pandas as pd

DATE = "2025-12-01"
_LONGEST_TERM, _SELECT_YEARS = 20, 5


def read_model():
    """Its `Projection` has the inputs and the results. Close it after use."""
    return modelx.read_model(Path(lifelib.__file__).parent / "libraries/basiclife/BasicTerm_ME")


def in_force(points):
    return points[
        (points.duration_mth > 0) & (points.duration_mth < 12 * points.policy_term) & (points.policy_count > 0)
    ]


def book_of(projection):
    """Each policy was issued a whole number of months before DATE."""
    points = projection.model_point()
    issued = np.datetime64(DATE, "M") - points.duration_mth.to_numpy().astype("timedelta64[M]")
    columns = {
        "policy_id": points.index.astype(str),
        "age": points.age_at_entry,
        "sex": points.sex,
        "sum_assured": points.sum_assured,
        "term": points.policy_term,
        "annual_premium": 12 * projection.premium_pp(),
        "issue_date": issued.astype("datetime64[D]"),
        "count": points.policy_count,
    }
    return pd.DataFrame(columns).assign(product="term", premium_frequency=12, surrender="none")


def basis_of(projection):
    """Its table is by attained age and duration, and its curve has a spot rate for each whole year."""
    rates, months = projection.mort_table, range(1, 12 * _LONGEST_TERM + 1)
    select = {
        str(age): [float(rates.loc[age + year].iloc[year]) for year in range(_SELECT_YEARS)]
        for age in rates.index[:-_SELECT_YEARS]
    }
    spot = [float(projection.disc_rate_ann[month // 12]) for month in months]
    return {
        "mortality": {"first_age": int(rates.index[0]), "qx": rates.iloc[:, _SELECT_YEARS].tolist(), "select": select},
        "fractional_age": "constant_force",
        "interest": 0.01,
        "best_estimate": {
            "discount": {"kind": "spot", "tenors": [month / 12 for month in months], "rates": spot},
            "lapses": [0.1, 0.08, 0.06, 0.04, 0.02],
            "commissions": [1, 0],
            "expenses": {"maintenance_per_policy": 60},
            "inflation": 0.01,
        },
    }
