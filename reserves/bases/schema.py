"""The `policy` and `basis` objects in the schema. The shared rules check them; these only describe them."""

import math
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from cadangan.engine.assumptions.basis import DEATH_TIMINGS, FRACTIONAL_AGES, SURVIVALS
from cadangan.engine.assumptions.best_estimate import FLOOR_LABELS, TIMINGS, Margins
from cadangan.engine.assumptions.curves import CURVE_KINDS, MOST_TENORS
from cadangan.engine.assumptions.psak117 import MODELS
from cadangan.engine.assumptions.treaty import TREATY_KINDS
from cadangan.engine.contracts.column_kinds import Column, Kind, reordered
from cadangan.engine.contracts.option_rules import LONGEST_LOAN_MONTHS, LONGEST_TERM
from cadangan.engine.contracts.policy_terms import CODES
from cadangan.engine.contracts.portfolio_columns import COLUMN_OF, MULTIPLE, PAYMENT_FREQUENCIES
from cadangan.requests.best_estimate import BOOKED_METHODS, PROFIT_RESERVES
from cadangan.requests.charges import EXPENSE_KEYS
from cadangan.requests.mortality import LAW_KEYS
from cadangan.requests.plans import MOST_PLANS
from cadangan.requests.policy import POLICY_KEYS

Schema = dict[str, Any]
_NUMBER, _TEXT = {"type": "number"}, {"type": "string"}
_YEARS = {"type": "integer", "minimum": 1}
_CHARGE = {"type": "number", "minimum": 0, "exclusiveMaximum": 1}
_AMOUNT = {"type": "number", "exclusiveMinimum": 0}
_SHARE = {"type": "number", "minimum": 0}
_MULTIPLE = _SHARE | {"maximum": MULTIPLE.at_most}
_LIMITS = {"minimum": "at_least", "exclusiveMinimum": "above", "maximum": "at_most", "exclusiveMaximum": "below"}


def object_of(required: Schema, optional: Schema | None = None) -> Schema:
    """A null in an optional key is the same as leaving it out."""
    nullable = {key: {"anyOf": [schema, {"type": "null"}]} for key, schema in (optional or {}).items()}
    schema = {"type": "object", "properties": required | nullable, "additionalProperties": False}
    return schema | ({"required": list(required)} if required else {})


def _one_of(codes: Any) -> Schema:
    return {"enum": list(codes)}


def _list_of(items: Schema) -> Schema:
    return {"type": "array", "items": items, "minItems": 1, "maxItems": LONGEST_TERM}


def _map_of(values: Schema, description: str) -> Schema:
    return {"type": "object", "additionalProperties": values, "description": description}


def _of_column(column: Column) -> Schema:
    if column.kind in (Kind.CODE, Kind.FREQUENCY):
        return _one_of(column.codes or PAYMENT_FREQUENCIES)
    limits = {
        keyword: limit
        for bounds in column.bounds
        for keyword, name in _LIMITS.items()
        if math.isfinite(limit := getattr(bounds, name))
    }
    return {"type": "integer" if any(bounds.is_whole for bounds in column.bounds) else "number", **limits}


_RATES = _list_of(_SHARE | {"maximum": 1})
_TABLE = {
    "anyOf": [
        _TEXT | {"description": "A table's slug, or soa:<id>.", "examples": ["tmi-2019", "soa:3287"]},
        object_of(
            {"first_age": _YEARS | {"minimum": 0}, "qx": _RATES}, {"select": _map_of(_RATES, "By age at issue.")}
        ),
    ]
}
_LAW = {"anyOf": [object_of({"law": _one_of([law]), **dict.fromkeys(keys, _NUMBER)}) for law, keys in LAW_KEYS.items()]}
_MORTALITY = {
    "anyOf": [
        *_TABLE["anyOf"],
        object_of({"male": _TABLE, "female": _TABLE}),
        *_LAW["anyOf"],
        object_of({"male": _LAW, "female": _LAW}),
    ]
}
_INTEREST = _NUMBER | {"exclusiveMinimum": -0.05, "exclusiveMaximum": 1, "description": "0.06 is 6%."}
_EXPENSES = object_of({}, {key: _SHARE if key.endswith("_per_policy") else _CHARGE for key in EXPENSE_KEYS})
_REQUIRED = {"mortality": _MORTALITY, "interest": _INTEREST}
_SETTINGS = {
    "mortality_multiplier": _AMOUNT,
    "death_timing": _one_of(DEATH_TIMINGS),
    "fractional_age": _one_of(FRACTIONAL_AGES),
    "survival": _one_of(SURVIVALS),
    "zillmer_rate": _CHARGE,
    "zillmer_term": _YEARS,
    "surrender_charge": _CHARGE,
    "expenses": _EXPENSES,
}
_CURVE = object_of(
    {"kind": _one_of(CURVE_KINDS)}
    | {key: _list_of(item) | {"maxItems": MOST_TENORS} for key, item in (("tenors", _AMOUNT), ("rates", _INTEREST))}
)
DISCOUNT: Schema = {"anyOf": [_INTEREST, _CURVE, _TEXT | {"description": "A stored curve's slug."}]}
_BEST_ESTIMATE = {
    "discount": DISCOUNT | {"description": "Required, unless a plan inherits it."},
    "spread": _NUMBER,
    "mortality": _MORTALITY,
    **{key: _SETTINGS[key] for key in ("mortality_multiplier", "fractional_age", "expenses")},
    "inflation": _INTEREST,
    "expenses_date": _TEXT
    | {"format": "date", "description": "The day of the expenses' prices. By default, each valuation's own date."},
    **dict.fromkeys(("commissions", "lapses"), _RATES | {"description": "By policy year; the last repeats."}),
    "timing": _one_of(TIMINGS),
    "margins": object_of({}, dict.fromkeys(Margins._fields, _NUMBER)),
    "profit_test": object_of(
        {},
        dict.fromkeys(("earned_rate", "hurdle_rate"), _INTEREST)
        | {"reserve": _one_of(PROFIT_RESERVES), "target_margin": _NUMBER},
    ),
}
_FLOOR = {"anyOf": [_one_of(["none", *FLOOR_LABELS]), {"type": "array", "items": _one_of(FLOOR_LABELS)}]}
_TREATY = {
    "name": _TEXT,
    "kind": _one_of(TREATY_KINDS) | {"description": "Required, unless a plan inherits it. `none` takes a plan out."},
    "quota": _SHARE | {"maximum": 1, "description": "The ceded sum is min(limit, max(quota·S, S − retention, 0))."},
    **dict.fromkeys(("retention", "limit"), _SHARE),
    "mortality": _MORTALITY | {"description": "The rates of a risk premium. By default, the tariff's table."},
    "mortality_multiplier": _AMOUNT,
    "commissions": _RATES | {"description": "Shares of the ceded premium, by policy year; the last repeats."},
    "default": _SHARE | {"maximum": 1, "description": "The share of recoveries that is expected never to be paid."},
}
_SETTINGS |= {
    "best_estimate": object_of({}, _BEST_ESTIMATE),
    "booked": object_of({}, {"method": _one_of(BOOKED_METHODS), "floor": _FLOOR}),
    "psak117": object_of(
        {},
        {
            "portfolio": _TEXT | {"description": "The ledger's name for it. By default, the plan's code."},
            "model": _one_of(MODELS),
        },
    ),
    "reinsurance": object_of({}, _TREATY),
}
# These keys have a description, or are published with other limits than their column's. The rest follow their column.
_STATED_TERMS = {
    "sum_assured": _AMOUNT,
    "maturity_benefit": _NUMBER,
    "term": _SHARE
    | {"description": "Whole years. Whole life and annuities need none, and a loan's may be a fraction."},
    "premium_term": _YEARS,
    "premium_frequency": _one_of([*PAYMENT_FREQUENCIES, "continuous"]),
    "annual_premium": _SHARE | {"description": "Really charged: a year's instalments together, or the single premium."},
    "extra_mortality": _NUMBER | {"exclusiveMinimum": -1, "description": "0.5 rates each life at 150%."},
    "death_benefits": _list_of(_MULTIPLE) | {"description": "Multiples of the sum assured by year; the last repeats."},
    "survival_benefits": _map_of(_MULTIPLE, "Multiples of the sum assured, by the year at whose end they are paid."),
    "death_refund": _SHARE,
    "maturity_refund": _SHARE,
    "escalation": _NUMBER,
    "term_months": _YEARS | {"description": f"A loan's, at most {LONGEST_LOAN_MONTHS}."},
}
_KEYS = reordered(POLICY_KEYS, death_benefits="maturity_multiple", survival_benefits="maturity_multiple")
_TERMS = {
    key: _STATED_TERMS.get(key) or _of_column(COLUMN_OF[key]) for key in sorted(_KEYS, key=lambda key: key not in CODES)
}
_RIDER = {"type": "boolean", "description": "Its rows are not counted as policies, nor in the sum assured in force."}
_PLAN = object_of(
    {}, {"name": _TEXT, "rider": _RIDER, "policy": object_of({}, _TERMS), "basis": object_of({}, _REQUIRED | _SETTINGS)}
)
_PLANS = _map_of(_PLAN, "By code. A plan gives its policies' defaults, and overrides the basis.")
_CEDED_SUM = _SHARE | {"description": "At most the sum assured. It replaces the treaty's formula."}


@extend_schema_field(object_of(_REQUIRED, _SETTINGS | {"plans": _PLANS | {"maxProperties": MOST_PLANS}}), "Assumptions")
class AssumptionsField(serializers.JSONField):
    pass


@extend_schema_field(
    object_of({}, {"plan": _TEXT} | _TERMS | {"ceded_sum_assured": _CEDED_SUM})
    | {"description": "It or its plan gives product, age, sex and sum_assured."},
    "Policy",
)
class PolicyField(serializers.JSONField):
    pass
