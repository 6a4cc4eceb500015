from typing import Any

from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, parsers, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.roles import Role
from actuarial.web.api import validated
from actuarial.web.downloads import CONTENT_TYPES
from cadangan.problems import conflict, refusal
from reserves.jobs import services as jobs
from reserves.models import Opening, Series
from reserves.psak117.chain.links import Chain, Status
from reserves.psak117.chain.services import openings
from reserves.psak117.opening import schema, services
from reserves.psak117.opening.overview import Overview, measured_chain, name_of
from reserves.psak117.opening.preview import preview_of
from reserves.psak117.opening.proposing import proposed_groups
from reserves.psak117.opening.sheet.writing import sheet_download
from reserves.series.months import History


class OpeningActions(mixins.DestroyModelMixin, viewsets.GenericViewSet):
    queryset = Opening.objects.select_related("series")
    serializer_class = schema.OpeningSerializer
    writer = Role.ACTUARY

    @extend_schema(parameters=[OpenApiParameter("series", description="Only the openings of the series of this name.")])
    def list(self, request: Request) -> Response:
        found = self.get_queryset()
        if name := request.query_params.get("series"):
            found = found.filter(series=_series_named(serializers.CharField().run_validation(name)))
        return self.get_paginated_response([_described(Chain(one)) for one in self.paginate_queryset(found) or ()])

    def retrieve(self, request: Request, pk: str) -> Response:
        return Response(_described(measured_chain(self.get_object())))

    @extend_schema(request=schema.NewOpeningSerializer, responses={201: schema.OpeningSerializer})
    def create(self, request: Request) -> Response:
        """Open a series. Its present values are then worked out in the background."""
        given = validated(schema.NewOpeningSerializer, request)
        series = _series_named(given.pop("series"))
        currency = given.pop("currency", "") or History(series).currency
        opening = services.open_new(series, currency, username=request.user.get_username(), **given)
        return Response(_described(measured_chain(opening)), status=201)

    @extend_schema(request=schema.ChangedOpeningSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Change the keys that are given, which makes every draft close stale.

        Once one is signed, it answers 409 to all but `other_comprehensive_income` for portfolios in no signed close.
        """
        opening, given = self.get_object(), validated(schema.ChangedOpeningSerializer, request)
        return Response(_described(measured_chain(services.change(opening, request.user.get_username(), **given))))

    def perform_destroy(self, opening: Opening) -> None:
        openings.remove_opening(opening, self.request.user.get_username())

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def retry(self, request: Request, pk: str) -> Response:
        """Resume the opening's measurement, if it failed or was cancelled."""
        chain = measured_chain(self.get_object())
        if chain.start.status == Status.FAILED and chain.start.close.job:
            jobs.retry(chain.start.close.job, request.user.get_username())
        return Response(_described(Chain(chain.opening)))

    @extend_schema(responses=schema.OpeningValuesSerializer)
    @action(detail=True)
    def values(self, request: Request, pk: str) -> Response:
        """The present values of the portfolios and of the groups. It answers 409 until they are worked out."""
        overview = Overview.of(chain := measured_chain(self.get_object()))
        if overview.misfits or not overview.measured:
            waiting = _("The opening's present values are not worked out yet. Try again when they are.")
            raise conflict(" ".join(overview.misfits or chain.start.why) or waiting)
        return Response(schema.OpeningValuesSerializer(_values(overview)).data)

    @extend_schema(responses={(200, CONTENT_TYPES["xlsx"]): OpenApiTypes.BINARY})
    @action(detail=True, parser_classes=[parsers.MultiPartParser])
    def sheet(self, request: Request, pk: str) -> HttpResponseBase:
        """The groups as a spreadsheet with their present values, and proposed ones for any policies left out."""
        return sheet_download(Overview.of(measured_chain(self.get_object())))

    @extend_schema(
        request={"multipart/form-data": schema.OpeningSheetSerializer}, responses=schema.LoadedOpeningSerializer
    )
    @sheet.mapping.post
    def load_sheet(self, request: Request, pk: str) -> Response:
        """Replace all the groups with those of a spreadsheet."""
        opening, given = self.get_object(), validated(schema.OpeningSheetSerializer, request)
        preview = preview_of(given["file"].chunks(), Overview.of(Chain(opening)))
        groups = preview.overview.opening.groups
        if not given["preview"]:
            seen = openings.version_of(opening)
            measured_chain(openings.save_opening(opening, request.user.get_username(), groups=groups, seen=seen))
        loaded = _values(preview.overview) | preview._asdict() | {"opening": groups}
        return Response(schema.LoadedOpeningSerializer(loaded).data)


def _series_named(name: str) -> Series:
    if not (series := Series.objects.filter(folded_name=" ".join(name.split()).casefold()).first()):
        raise refusal("series", _("There is no series of that name."), name)
    return series


def _described(chain: Chain) -> Any:
    opening, start = chain.opening, chain.start
    described = vars(opening) | {
        "series": opening.series,
        "valuation": chain.grounds.valuation_at(opening.date),
        "status": start.status,
        "why": start.why,
        "is_fixed": start.is_fixed,
        "stale_closes": [one.close.date for one in chain.closes if one.status == Status.STALE],
    }
    return schema.OpeningSerializer(described).data


def _values(overview: Overview) -> dict[str, Any]:
    return {
        "portfolios": overview.portfolios,
        "groups": [
            {"group": name, "values": overview.values_of(name)} for name in map(name_of, overview.opening.groups)
        ],
        "unlisted": overview.unlisted,
        "proposed": proposed_groups(overview),
        "warnings": overview.warnings,
    }
