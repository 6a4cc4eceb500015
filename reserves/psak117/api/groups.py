from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from actuarial.web.api import Pages
from cadangan.engine.assumptions.psak117 import MODELS
from cadangan.psak117.groups import KIND_LABELS
from cadangan.psak117.lines import LINES
from cadangan.psak117.parts import PARTS
from cadangan.psak117.period import GroupPeriod
from reserves.psak117.api.reading import ReadingActions
from reserves.psak117.groups.downloads import every_line_file
from reserves.psak117.groups.traced import TracedGroup
from reserves.psak117.groups.working import working_of


class GroupLinesSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        return {line: serializers.FloatField() for line in LINES}


class ByPartSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        return {part: serializers.FloatField() for part in PARTS}


class CloseGroupSerializer(serializers.Serializer):
    name = serializers.CharField(source="group.name")
    portfolio = serializers.CharField(source="group.portfolio")
    model = serializers.ChoiceField(list(MODELS), source="group.model")
    kind = serializers.ChoiceField(list(KIND_LABELS), source="group.kind")
    is_ceded = serializers.BooleanField(source="group.is_ceded", help_text="A twin, which has the reinsurer's signs.")
    lines = GroupLinesSerializer(help_text="Those of `cadangan psak117`.")


class MadeOfSerializer(serializers.Serializer):
    opening = ByPartSerializer(source="opening.locked")
    new = ByPartSerializer(source="inputs.new")
    expected = ByPartSerializer(source="inputs.expected")
    actual = ByPartSerializer(source="inputs.actual", help_text="With the group's share of the ledger's differences.")
    expected_closing = ByPartSerializer(source="inputs.expected_closing")
    closing = ByPartSerializer(source="inputs.closing")
    current = ByPartSerializer(source="inputs.current")


class RollEquationSerializer(serializers.Serializer):
    result = serializers.CharField(source="result.label")
    formula = serializers.CharField(source="words")
    numbers = serializers.CharField(help_text="The formula with this group's numbers, as its page shows them.")
    value = serializers.FloatField(source="result.value")


class RollStepSerializer(serializers.Serializer):
    title = serializers.CharField()
    equations = RollEquationSerializer(many=True)


class GroupRollSerializer(serializers.Serializer):
    group = CloseGroupSerializer(source="period")
    made_of = MadeOfSerializer(source="period")
    steps = RollStepSerializer(many=True, help_text="In words, for a reader. The wording may change.")


class CloseGroupsQuerySerializer(serializers.Serializer):
    format = serializers.ChoiceField(["json", "csv"], default="json", help_text="`csv` has `date,group,line,amount`.")


class GroupQuerySerializer(serializers.Serializer):
    name = serializers.CharField(trim_whitespace=False)


class GroupActions(ReadingActions):
    @extend_schema(
        parameters=[CloseGroupsQuerySerializer],
        responses={(200, "application/json"): CloseGroupSerializer(many=True), (200, "text/csv"): OpenApiTypes.STR},
    )
    @action(detail=True)
    def groups(self, request: Request, pk: str) -> HttpResponseBase:
        """Each group with its lines, and each twin after its group."""
        query, close = self.query(CloseGroupsQuerySerializer), self.current_report().close
        if query["format"] == "csv":
            Pages.check(request)
            return every_line_file(close, request.user.get_username())
        stored: Any = close.groups.values_list("figures", flat=True)
        page = [*map(GroupPeriod.from_json, self.paginate_queryset(stored) or ())]
        return self.get_paginated_response(CloseGroupSerializer(page, many=True).data)

    @extend_schema(parameters=[GroupQuerySerializer], responses=GroupRollSerializer)
    @action(detail=True)
    def group(self, request: Request, pk: str) -> Response:
        """What one group's period is made of, and its roll step by step."""
        name = self.query(GroupQuerySerializer)["name"]
        traced = TracedGroup.named(self.current_report().close, name)
        steps = working_of(traced.period, traced.issued)
        return Response(GroupRollSerializer({"period": traced.period, "steps": steps}).data)
