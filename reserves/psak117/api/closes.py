from django.db.models import F
from drf_spectacular.utils import OpenApiExample, extend_schema, extend_schema_serializer
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.roles import Role
from actuarial.web.api import StrictSerializer, validated
from reserves.models import Close, Opening
from reserves.psak117.api.groups import GroupActions
from reserves.psak117.api.signing import CloseSigningActions
from reserves.psak117.api.statements import StatementActions
from reserves.psak117.chain.links import Chain, Status
from reserves.psak117.chain.services import closes
from reserves.psak117.journal.api import JournalActions


class CloseSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="close.pk")
    status = serializers.ChoiceField(Status.values, help_text="Only a `current` close has figures.")
    why = serializers.ListField(child=serializers.CharField(), help_text="Why it is `stale` or `failed`.")
    progress = serializers.FloatField(source="close.job.progress", allow_null=True, help_text="From 0 to 1.")
    opening = serializers.IntegerField(source="close.opening_id")
    series = serializers.CharField(source="close.opening.series.name")
    currency = serializers.CharField(source="close.opening.currency")
    since = serializers.DateField(source="previous.date", help_text="The previous close's date, or the opening's.")
    date = serializers.DateField(source="close.date")
    valuation = serializers.IntegerField(source="close.valuation_id", allow_null=True, help_text="As last measured.")
    stage = serializers.ChoiceField(Close.Stage.values, source="close.stage")
    is_fixed = serializers.BooleanField(help_text="It is signed, or a later close is.")
    author = serializers.CharField(source="close.author")
    closed_at = serializers.DateTimeField(source="close.closed_at", allow_null=True)
    software_version = serializers.CharField(source="close.software_version", allow_blank=True)


@extend_schema_serializer(examples=[OpenApiExample("A year's end", {"opening": 1, "date": "2026-12-31"})])
class NewCloseSerializer(StrictSerializer):
    opening = serializers.PrimaryKeyRelatedField(queryset=Opening.objects.all(), pk_field=serializers.IntegerField())
    date = serializers.DateField(input_formats=["%Y-%m-%d"], help_text="A finished valuation must count for it.")


class ClosesQuerySerializer(serializers.Serializer):
    series = serializers.CharField(required=False, help_text="Its name.")


class CloseViewSet(StatementActions, GroupActions, JournalActions, CloseSigningActions, mixins.DestroyModelMixin):
    """Periods closed under PSAK 117. A close runs in the background: follow it while it is `waiting` or `running`."""

    writer = Role.ACTUARY
    serializer_class = CloseSerializer
    # The opening date is stored as a close too, but has no period.
    queryset = Close.objects.exclude(date=F("opening__date")).select_related("opening__series").defer("summary")

    @extend_schema(parameters=[ClosesQuerySerializer])
    def list(self, request: Request) -> Response:
        """The closes of each opening, the earliest first."""
        found = self.get_queryset().order_by("opening", "date")
        if name := self.query(ClosesQuerySerializer).get("series"):
            found = found.filter(opening__series__folded_name=" ".join(name.split()).casefold())
        page = self.paginate_queryset(found) or ()
        chains = {opening: Chain(opening) for opening in {one.opening for one in page}}
        links = [chains[one.opening].link_of(one) for one in page]
        return self.get_paginated_response(CloseSerializer(links, many=True).data)

    def retrieve(self, request: Request, pk: str) -> Response:
        return _described(self.get_object())

    @extend_schema(request=NewCloseSerializer, responses={201: CloseSerializer})
    def create(self, request: Request) -> Response:
        """Close the period that ends on `date`, after any earlier one that is stale. A date has only one close."""
        given = validated(NewCloseSerializer, request)
        return _described(closes.close(given["opening"], given["date"], request.user.get_username()), 201)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="close-again")
    def close_again(self, request: Request, pk: str) -> Response:
        """Close again, in order, every date of its opening that is `stale` or `failed`."""
        close = self.get_object()
        closes.close_again(close.opening, request.user.get_username())
        return _described(close)

    def perform_destroy(self, close: Close) -> None:
        closes.delete_close(close, self.request.user.get_username())


def _described(close: Close, status: int = 200) -> Response:
    return Response(CloseSerializer(Chain(close.opening).link_of(close)).data, status=status)
