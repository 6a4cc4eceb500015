"""An opening as the API takes and gives it. The library checks the groups and choices; these only describe them."""

from drf_spectacular.utils import OpenApiExample, extend_schema_field, extend_schema_serializer
from rest_framework import serializers

from actuarial.web.api import StrictSerializer
from cadangan.psak117.opening_request import MOST_GROUPS
from reserves.bases.schema import DISCOUNT, object_of
from reserves.psak117.chain.links import Status

_SIGNED = {"type": "number"}
_AMOUNT = _SIGNED | {"minimum": 0}
_GROUP = object_of(
    {
        "group": {"type": "string"},
        "plans": {"type": "array", "items": {"type": "string"}, "minItems": 1},
        "issued": {"type": "array", "items": {"type": "integer"}, "minItems": 2, "maxItems": 2},
    },
    {
        **dict.fromkeys(("csm", "loss", "acquisition"), _AMOUNT),
        "fair_value": _SIGNED | {"description": "In place of `csm` and `loss`."},
        "discount": DISCOUNT | {"description": "The locked curve, if it is not the opening valuation's."},
        "discount_date": {"type": "string", "format": "date"},
        "ceded": object_of({}, {"csm": _SIGNED, "loss": _AMOUNT}),
    },
)
_EXAMPLE_GROUP = {"group": "Old savings", "plans": ["DWI"], "issued": [2010, 2023], "csm": 200_000_000}


@extend_schema_field({"type": "array", "items": _GROUP, "maxItems": MOST_GROUPS}, "OpeningGroups")
class GroupsField(serializers.JSONField):
    pass


class ChangedOpeningSerializer(StrictSerializer):
    date = serializers.DateField(required=False, help_text="Moving it deletes the draft closes up to the new date.")
    opening = GroupsField(source="groups", required=False, help_text="The opening groups, as the command takes them.")
    discount_units = serializers.BooleanField(required=False)
    cushion = serializers.FloatField(required=False, help_text="2 by default.")
    other_comprehensive_income = serializers.ListField(
        source="oci", child=serializers.CharField(), required=False, help_text="The portfolios that choose it."
    )
    confidence_level = serializers.FloatField(
        source="confidence", required=False, allow_null=True, help_text="Of the margins, as a fraction."
    )


@extend_schema_serializer(
    examples=[OpenApiExample("Opening", {"series": "Individual", "date": "2026-09-30", "opening": [_EXAMPLE_GROUP]})]
)
class NewOpeningSerializer(ChangedOpeningSerializer):
    series = serializers.CharField(help_text="Its name.")
    currency = serializers.CharField(required=False, help_text="By default that of the series' latest extract.")
    date = serializers.DateField(help_text="The series opens on the valuation that counts for this date.")


class OpeningSerializer(ChangedOpeningSerializer):
    id = serializers.IntegerField()
    series = serializers.CharField(source="series.name")
    currency = serializers.CharField()
    date = serializers.DateField()
    valuation = serializers.IntegerField(allow_null=True, help_text="The one that counts for the date.")
    status = serializers.ChoiceField(Status.choices, help_text="Of its measurement.")
    why = serializers.ListField(child=serializers.CharField(), help_text="It is stale or has failed.")
    is_fixed = serializers.BooleanField(help_text="A close is signed, so nothing here can change.")
    stale_closes = serializers.ListField(child=serializers.DateField())
    author = serializers.CharField()
    saved_at = serializers.DateTimeField()


class PresentValuesSerializer(serializers.Serializer):
    policies = serializers.FloatField()
    future_cash_flows = serializers.FloatField()
    risk_adjustment = serializers.FloatField()
    fulfilment_cash_flows = serializers.FloatField()
    ceded_fulfilment_cash_flows = serializers.FloatField(help_text="Above 0 where the reinsurance is an asset.")
    csm = serializers.FloatField()
    loss = serializers.FloatField()
    liability = serializers.FloatField()


class _WithValuesSerializer(serializers.Serializer):
    values = PresentValuesSerializer(allow_null=True)


class OpeningPortfolioSerializer(_WithValuesSerializer):
    portfolio = serializers.CharField(source="name")
    model = serializers.CharField()
    plans = serializers.ListField(child=serializers.CharField())
    booked = serializers.FloatField()


class OpeningGroupValuesSerializer(_WithValuesSerializer):
    group = serializers.CharField()


class UnlistedPoliciesSerializer(_WithValuesSerializer):
    portfolio = serializers.CharField()
    year = serializers.IntegerField(help_text="Of issue.")
    plans = serializers.ListField(child=serializers.CharField())


class OpeningValuesSerializer(serializers.Serializer):
    portfolios = OpeningPortfolioSerializer(many=True)
    groups = OpeningGroupValuesSerializer(many=True)
    unlisted = UnlistedPoliciesSerializer(many=True, help_text="The policies that no group lists.")
    proposed = GroupsField(help_text="Further groups that would list them.")
    warnings = serializers.ListField(child=serializers.CharField())


class OpeningSheetSerializer(StrictSerializer):
    file = serializers.FileField(help_text="xlsx, xls, ods or CSV.")
    preview = serializers.BooleanField(default=False, help_text="Only say what would be stored.")


class OpeningChangeSerializer(serializers.Serializer):
    group = serializers.CharField()
    column = serializers.CharField()
    was = serializers.CharField()
    now = serializers.CharField()


class LoadedOpeningSerializer(OpeningValuesSerializer):
    opening = GroupsField()
    added = serializers.ListField(child=serializers.CharField())
    removed = serializers.ListField(child=serializers.CharField())
    changes = OpeningChangeSerializer(many=True, help_text="Of the groups that stay, in words.")
