from drf_spectacular.utils import extend_schema
from rest_framework import exceptions
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from actuarial.web.api import validated
from reserves.models import Close
from reserves.psak117.api.reading import ReadingActions
from reserves.psak117.chain.services import signing
from reserves.psak117.statements.checks import checks_of
from reserves.psak117.statements.report import CloseReport
from reserves.report.api import NewStageSerializer, ReviewSerializer, review_of


class CloseSigningActions(ReadingActions):
    @extend_schema(responses=ReviewSerializer)
    @action(detail=True, url_path="sign-off")
    def sign_off(self, request: Request, pk: str) -> Response:
        """The stage, the open checks and the signatures."""
        return _described(self.current_report())

    @extend_schema(request=NewStageSerializer, responses=ReviewSerializer)
    @sign_off.mapping.post
    def change_stage(self, request: Request, pk: str) -> Response:
        """Prepare, approve or reopen. Only an administrator reopens an approved close, and only the latest signed."""
        close, given, user = self.get_object(), validated(NewStageSerializer, request), request.user
        comment, seen = given["comment"], given["seen"]
        if given["stage"] != Close.Stage.DRAFT:
            notes = dict.fromkeys(given["acknowledged"], "")
            signing.sign(close, given["stage"], user.get_username(), comment, notes, seen, checks=checks_of)
        elif close.stage == Close.Stage.APPROVED and not user.is_superuser:
            raise exceptions.PermissionDenied
        else:
            signing.reopen(close, user.get_username(), comment, is_administrator=user.is_superuser, seen=seen)
        return _described(CloseReport(close))


def _described(report: CloseReport) -> Response:
    return Response(ReviewSerializer(review_of(report, report.close.stage, report.version)).data)
