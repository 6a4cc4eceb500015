"""Against lifelib's BasicTerm_ME (MIT licence), which is run here on its own model points."""

import numpy as np
import pytest

import cadangan
from tests.engine.projection import lifelib_model

pytestmark = pytest.mark.slow


@pytest.fixture
def projection():
    model = lifelib_model.read_model()
    model.Projection.model_point_table = lifelib_model.in_force(model.Projection.model_point_table)
    yield model.Projection
    model.close()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_present_values_agree_policy_by_policy(projection):
    results = cadangan.value(lifelib_model.book_of(projection), lifelib_model.basis_of(projection), lifelib_model.DATE)
    assert len(results) > 5000
    assert set(results.state) == {"in_force"}
    # lifelib counts what is due on the date itself.
    for kind in ("premiums", "expenses", "commissions"):
        expected = getattr(projection, f"pv_{kind}")() - getattr(projection, kind)(0)
        np.testing.assert_allclose(results[f"pv_{kind}"], expected, rtol=1e-10, atol=1e-6, err_msg=kind)
    # It also discounts claims from their month's start. The middle has the geometric mean of the two ends' factors.
    factors = projection.disc_factors()
    claims = np.array([projection.claims(month) for month in range(len(factors))]).T
    np.testing.assert_allclose(claims @ factors, projection.pv_claims(), rtol=1e-12)
    np.testing.assert_allclose(results.pv_claims, claims[:, :-1] @ np.sqrt(factors[:-1] * factors[1:]), rtol=1e-10)
    assert not results[["pv_survival_benefits", "pv_surrenders", "risk_margin"]].any(axis=None)
