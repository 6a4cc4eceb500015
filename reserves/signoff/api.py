from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from actuarial.web.api import StrictSerializer, validated
from reserves.jobs.api import WithJobViewSet
from reserves.liability.api import LiabilityTotalSerializer
from reserves.liability.figures import Liability
from reserves.models import Portfolio, Valuation
from reserves.report.api import NewStageSerializer, ReviewSerializer, review_of
from reserves.report.report import Report
from reserves.report.services import start_due_analyses
from reserves.report.signing_forms import LONGEST_COMMENT
from reserves.signoff import services
from reserves.signoff.waiting import wait_for_checks


class SignOffSerializer(ReviewSerializer):
    baseline = serializers.IntegerField(allow_null=True, help_text="The valuation that the report is measured from.")
    liability = LiabilityTotalSerializer(help_text="The whole liability, which a signature covers.")


class ReplacementSerializer(StrictSerializer):
    comment = serializers.CharField(
        default="", allow_blank=True, max_length=LONGEST_COMMENT, help_text="The reason for reopening what is signed."
    )


class SigningActions(viewsets.GenericViewSet):
    @extend_schema(responses=SignOffSerializer)
    @action(detail=True, url_path="sign-off")
    def sign_off(self, request: Request, pk: str) -> Response:
        wait_for_checks(self.get_object())
        return Response(_described(self.get_object()))

    @extend_schema(request=NewStageSerializer, responses=SignOffSerializer)
    @sign_off.mapping.post
    def change_stage(self, request: Request, pk: str) -> Response:
        """Prepare, approve or reopen. Only an administrator reopens an approved valuation."""
        valuation, given, user = self.get_object(), validated(NewStageSerializer, request), request.user
        if given["stage"] != Valuation.Stage.DRAFT:
            wait_for_checks(valuation)
            notes = dict.fromkeys(given["acknowledged"], "")
            services.sign(valuation, given["stage"], user.get_username(), given["comment"], notes, given["seen"])
        elif valuation.stage == Valuation.Stage.APPROVED and not user.is_superuser:
            raise exceptions.PermissionDenied
        else:
            reason, seen = given["comment"], given["seen"]
            services.reopen(valuation, user.get_username(), reason, is_administrator=user.is_superuser, seen=seen)
            start_due_analyses(self.get_object())
        return Response(_described(self.get_object()))


class ReplacingActions(WithJobViewSet):
    @extend_schema(request={"application/json": ReplacementSerializer})
    @action(detail=True, methods=["post"])
    def replace(self, request: Request, pk: str) -> Response:
        """Make it the extract that counts for its date. Only an administrator replaces an approved month."""
        portfolio: Portfolio = self.get_object()
        reason, user = validated(ReplacementSerializer, request)["comment"], request.user
        return self.describe(
            services.replace(portfolio, user.get_username(), reason, is_administrator=user.is_superuser)
        )


def _described(valuation: Valuation) -> Any:
    report = Report(valuation)
    own = {"baseline": report.baseline and report.baseline.pk, "liability": Liability(valuation).total}
    return SignOffSerializer(review_of(report, valuation.stage, report.version) | own).data
