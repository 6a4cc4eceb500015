"""One policy. The shared rules check the request; these serializers only describe it in the schema."""

from typing import Any

from drf_spectacular.utils import OpenApiExample, extend_schema, extend_schema_field
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.roles import Role
from cadangan.engine.basis import DEATH_TIMINGS, FRACTIONAL_AGES, SURVIVALS
from cadangan.engine.methods import METHOD_NAMES, METHODS
from cadangan.engine.policies import OLDEST_ISSUE_AGE, SEXES
from cadangan.engine.products import PRODUCTS
from cadangan.requests.basis import BASIS_KEYS, EXPENSE_KEYS
from cadangan.requests.calculation import calculate, response
from cadangan.requests.mortality import LAW_KEYS
from mortality.finder import Finder
from mortality.visibility import tables_for
from reserves.examples import OPENING_REQUEST

Schema = dict[str, Any]
_NUMBER, _TEXT = {"type": "number"}, {"type": "string"}
_YEARS = {"type": "integer", "minimum": 1}
_AGE = {"type": "integer", "minimum": 0, "maximum": OLDEST_ISSUE_AGE}
_CHARGE = {"type": "number", "minimum": 0, "exclusiveMaximum": 1}
_AMOUNT = {"type": "number", "exclusiveMinimum": 0}


def _object(required: Schema, optional: Schema | None = None) -> Schema:
    """A null in an optional key is the same as leaving it out."""
    nullable = {key: {"anyOf": [schema, {"type": "null"}]} for key, schema in (optional or {}).items()}
    schema = {"type": "object", "properties": required | nullable, "additionalProperties": False}
    return schema | ({"required": list(required)} if required else {})


def _one_of(codes: Any) -> Schema:
    return {"enum": list(codes)}


_TABLE = _TEXT | {"description": "A table's slug, or soa:<id>.", "examples": ["tmi-2019", "soa:3287"]}
_BASIS = {
    "mortality": {
        "anyOf": [
            _TABLE,
            _object({"male": _TABLE, "female": _TABLE}),
            *(_object({"law": _one_of([law]), **dict.fromkeys(keys, _NUMBER)}) for law, keys in LAW_KEYS.items()),
        ]
    },
    "interest": _NUMBER | {"exclusiveMinimum": -0.05, "exclusiveMaximum": 1, "description": "0.06 is 6%."},
    "mortality_multiplier": _AMOUNT,
    "death_timing": _one_of(DEATH_TIMINGS),
    "fractional_age": _one_of(FRACTIONAL_AGES),
    "survival": _one_of(SURVIVALS),
    "zillmer_rate": _CHARGE,
    "zillmer_term": _YEARS,
    "surrender_charge": _CHARGE,
    "expenses": _object(
        {}, {key: _NUMBER | {"minimum": 0} if key.endswith("_per_policy") else _CHARGE for key in EXPENSE_KEYS}
    ),
}


@extend_schema_field(
    _object({key: _BASIS[key] for key in BASIS_KEYS[:2]}, {key: _BASIS[key] for key in BASIS_KEYS[2:-1]}), "Assumptions"
)
class AssumptionsField(serializers.JSONField):
    pass


@extend_schema_field(
    _object(
        {"product": _one_of(PRODUCTS), "age": _AGE, "sex": _one_of(SEXES), "sum_assured": _AMOUNT},
        {
            "second_age": _AGE,
            "second_sex": _one_of(SEXES),
            "maturity_benefit": _NUMBER,
            "term": _YEARS | {"minimum": 0, "description": "Required but for whole life."},
            "premium_term": _YEARS,
            "premium_frequency": _one_of([1, 2, 4, 12, "continuous"]),
        },
    ),
    "Policy",
)
class PolicyField(serializers.JSONField):
    pass


def figures(*, allow_null: bool = False, help_text: str = "By duration, 0 to n.") -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(allow_null=allow_null), help_text=help_text)


class CalculationSerializer(serializers.Serializer):
    policy = PolicyField()
    basis = AssumptionsField()


class MethodSerializer(serializers.Serializer):
    applied = serializers.ChoiceField(METHOD_NAMES)
    note = serializers.CharField()
    valuation_premiums = figures(help_text="For years 1 to n.")
    reserves = figures()
    retrospective = figures(allow_null=True)


class MethodsSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        return {method.name: MethodSerializer(required=method.on_hyperbolic) for method in METHODS}


class CalculationResultSerializer(serializers.Serializer):
    single_premium = serializers.FloatField()
    annuity = serializers.FloatField()
    net_premium = serializers.FloatField()
    gross_premium = serializers.FloatField()
    notes = serializers.ListField(child=serializers.CharField())
    gross_accumulation = figures(allow_null=True)
    surrender_values = figures()
    paid_up_sums = figures()
    methods = MethodsSerializer()


class CalculationViewSet(viewsets.ViewSet):
    writer = Role.VIEWER
    public_actions = ("create",)

    @extend_schema(
        request=CalculationSerializer,
        responses={200: CalculationResultSerializer},
        examples=[OpenApiExample("Endowment", OPENING_REQUEST, request_only=True)],
    )
    def create(self, request: Request) -> Response:
        """Premiums and reserves for one policy, unrounded. Nothing is stored."""
        return Response(response(calculate(request.data, Finder(tables_for(request.user)))))
