from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from actuarial.web.downloads import CONTENT_TYPES
from cadangan.psak117.statements import FIGURES
from reserves.psak117.api.reading import ReadingActions
from reserves.psak117.groups.shares import Shares, portfolios_named
from reserves.psak117.statements.workbook import workbook_file


class StatementsQuerySerializer(serializers.Serializer):
    span = serializers.ChoiceField(["period", "year"], default="period", help_text="`year` is the year so far.")
    portfolio = serializers.CharField(required=False, help_text="One of `portfolios`. By default, the total of all.")


class StatementFigureSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="Its statement, row and column, as in `profit.revenue.amount`.")
    title = serializers.CharField()
    amount = serializers.FloatField()


class StatementsSerializer(serializers.Serializer):
    since = serializers.DateField()
    date = serializers.DateField()
    portfolios = serializers.ListField(child=serializers.CharField())
    is_unfit_to_publish = serializers.BooleanField(help_text="Some policies are in no opening group.")
    figures = StatementFigureSerializer(many=True, help_text="Every one, even if it is 0, in the statements' order.")


class FigureQuerySerializer(StatementsQuerySerializer):
    key = serializers.CharField(help_text="The `key` of a figure of `statements/`.")


class GroupShareSerializer(serializers.Serializer):
    group = serializers.CharField(source="name", allow_null=True, help_text="Null for the portfolio's own balances.")
    portfolio = serializers.CharField()
    amount = serializers.FloatField()


class StatementActions(ReadingActions):
    @extend_schema(parameters=[StatementsQuerySerializer], responses=StatementsSerializer)
    @action(detail=True)
    def statements(self, request: Request, pk: str) -> Response:
        """Every figure of the statements, in the company's signs."""
        query, report = self.query(StatementsQuerySerializer), self.current_report()
        accounts = report.accounts(is_year=query["span"] == "year")
        portfolios_named(accounts, portfolio := query.get("portfolio"))  # which refuses an unknown one
        figures = [
            {"key": key, "title": one.label, "amount": accounts.value(key, portfolio)} for key, one in FIGURES.items()
        ]
        about = {"since": accounts.old_date, "date": accounts.date, "portfolios": accounts.portfolios}
        return Response(StatementsSerializer(about | {"is_unfit_to_publish": report.is_unfit, "figures": figures}).data)

    @extend_schema(parameters=[FigureQuerySerializer], responses=GroupShareSerializer(many=True))
    @action(detail=True)
    def figure(self, request: Request, pk: str) -> Response:
        """The groups that add up to one figure of the statements, the largest first."""
        query, report = self.query(FigureQuerySerializer), self.current_report()
        shares = Shares(report, query["key"], query.get("portfolio"), is_year=query["span"] == "year")
        page = self.paginate_queryset(shares.by_group().to_pylist())
        return self.get_paginated_response(GroupShareSerializer(page, many=True).data)

    @extend_schema(responses={(200, CONTENT_TYPES["xlsx"]): OpenApiTypes.BINARY})
    @action(detail=True)
    def workbook(self, request: Request, pk: str) -> HttpResponseBase:
        """The statements for the period and the year so far, in total and by portfolio, with the checks."""
        return workbook_file(self.get_object(), request.user.get_username())
