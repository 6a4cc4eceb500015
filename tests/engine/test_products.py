"""Every product and option by duration, against the second derivation."""

import json
import random
import warnings

import pytest

import cadangan
from tests.books import EXPENSES
from tests.engine.product_books import CLOSED, PRODUCTS, random_product, random_product_request
from tests.engine.product_sums import summed

SEEDS = [*range(90), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(90, 600))]
TMI = {"mortality": "tmi-2019", "interest": 0.06}
COUPLE = {"age": 60, "sex": "M", "second_age": 45, "second_sex": "F", "sum_assured": 1e8, "ends_on": "last_death"}


@pytest.mark.parametrize("seed", SEEDS)
def test_every_figure_equals_a_direct_summation(seed):
    request = random_product_request(seed)
    expected = summed(**request)
    if expected.G < 0:
        with pytest.raises(cadangan.InputError, match="No premium can pay for this refund"):
            cadangan.calculate(**request)
        return
    result, premiums, durations = cadangan.calculate(**request), expected.premiums(), range(expected.n + 1)
    size = max(expected.S, expected.A(0))
    close = {"abs": size * 1e-10, "rel": 1e-10}
    assert result["single_premium"] == pytest.approx(expected.A(0), **close)
    assert result["gross_premium"] == pytest.approx(expected.G, **close)
    for name, pattern in premiums.items():
        method, reserves = result["methods"][name], [expected.reserve(name, pattern, t) for t in durations]
        assert method["valuation_premiums"] == pytest.approx(pattern, **close), name
        assert method["reserves"] == pytest.approx(reserves, **close), name
        for t, forward in enumerate(method["retrospective"]):
            if (survivors := expected.E(0, t)) < 1e-9:
                assert forward is None
            else:
                assert forward == pytest.approx(reserves[t], abs=size * 1e-10 / min(survivors, 1)), (name, t)
    assert result["surrender_values"] == pytest.approx(
        [expected.surrender_value(t, premiums) for t in durations], **close
    )
    assert result["paid_up_sums"] == pytest.approx(
        [expected.paid_up_sum(t, premiums) for t in durations], rel=1e-6, abs=1e-2
    )

    assert ("by_survivor" in result) == (request["policy"].get("ends_on") == "last_death")
    for name, living in (
        {"both": (0, 1), "first_only": (0,), "second_only": (1,)}.items() if "by_survivor" in result else ()
    ):
        end = min(expected.lives[life][0] for life in living)
        for t in {0, 1, expected.n // 2, min(end, expected.n) - 1, expected.n}:
            has_figure = t < end or t == end == expected.n
            reserve = pytest.approx(expected.by_survivor(t, living), **close) if has_figure else None
            assert result["by_survivor"][name][t] == reserve, (name, t)


@pytest.mark.parametrize("seed", range(30))
def test_a_last_survivor_single_premium_is_the_two_single_lives_less_the_joint_one(seed):
    rng = random.Random(seed)
    basis = random_product_request(seed)["basis"] | {"mortality": rng.choice(["tmi-2019", "soa:3287"])}
    product = rng.choice([product for product in PRODUCTS if product != "whole_life"])
    policy = random_product(rng, product, basis) | {"annual_premium": 1e6, "ends_on": "first_death"}
    policy |= {"second_age": rng.randint(18, 70), "second_sex": "F", "extra_mortality": 0}
    if product == "annuity":
        policy["term"] = policy["deferment"] + 15
    alone = policy | {"second_age": None, "second_sex": None}
    last, first, second, joint = (
        cadangan.calculate(one, basis)["single_premium"]
        for one in (
            policy | {"ends_on": "last_death"},
            alone,
            alone | {"age": policy["second_age"], "sex": "F"},
            policy,
        )
    )
    assert last == pytest.approx(first + second - joint, rel=1e-9)


def test_full_preliminary_term_holds_nothing_after_a_year_with_a_staged_benefit():
    policy = COUPLE | {"product": "endowment", "term": 18, "survival_benefits": {"1": 0.02}, "death_refund": 1}
    fpt = cadangan.calculate(policy, TMI)["methods"]["fpt"]
    assert (fpt["applied"], fpt["reserves"][1]) == ("fpt", pytest.approx(0, abs=1e-4))


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"product": "term", "term": 5, "survival_benefits": {"6": 0.1}}, "after the end of the term were ignored"),
        ({"product": "annuity", "deferment": 5}, "the dying would surrender first"),
        ({"product": "endowment", "term": 25, "death_benefits": [1, 2]}, "level whole life"),
    ],
)
def test_what_calls_for_a_word_gets_a_note(terms, words):
    result = cadangan.calculate(COUPLE | terms, TMI)
    assert words in " ".join([*result["notes"], result["methods"]["canadian"]["note"]])


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 30))])
def test_extreme_input_gives_finite_figures_or_a_refusal(seed):
    rng, valued = random.Random(seed), 0
    for _ in range(100):
        basis = {
            "mortality": rng.choice(
                [
                    *("tmi-2019", "soa:3287", CLOSED, {"law": "gompertz", "B": 0.001, "c": 1.3}),
                    *({"first_age": 0, "qx": [rate] * 125 + [1]} for rate in (0, 1e-15, 1 - 1e-12)),
                ]
            ),
            "interest": rng.choice([-0.049, 0, 1e-12, 0.06, 0.99]),
            "mortality_multiplier": rng.choice([1e-9, 1, 1, 3, 2000]),
            "death_timing": rng.choice(["end_of_year", "mid_year", "moment"]),
            "fractional_age": rng.choice(["udd", "constant_force", "balducci"]),
            "expenses": rng.choice([{}, EXPENSES]),
        }
        policy = random_product(rng, rng.choice(PRODUCTS), basis)
        policy |= {key: rng.choice(values) for key, values in EXTREMES.items() if key in policy and rng.random() < 0.6}
        try:
            with warnings.catch_warnings(action="error"):
                result = cadangan.calculate(policy, basis)
        except cadangan.InputError as error:
            assert all(problem.field for problem in error.problems)
        else:
            assert json.loads(json.dumps(result, allow_nan=False))["net_premium"] >= 0, (policy, basis)
            valued += 1
    assert valued > 30


EXTREMES = {
    "age": [0, 89, 90, 110, 111, 120, 129],
    "second_age": [0, 90, 111, 129],
    "sum_assured": [0.01, 1e17],
    "annual_premium": [0, 1e17],
    "extra_mortality": [-0.999999, 100],
    "term": [140, 1000],
    "term_months": [1, 12, 1200],
    "loan_rate": [1e-300, 1e-12, 0.999],
    "escalation": [-0.999999, 0.1, 0.999],
    "deferment": [20, 110],
    "death_refund": [1e-9, 10],
    "maturity_refund": [1, 10],
    "death_benefits": [[0], [1000, 0], [0] * 60 + [1000]],
    "survival_benefits": [{"1": 1000}, {"100": 1000, "1000": 1}],
}
