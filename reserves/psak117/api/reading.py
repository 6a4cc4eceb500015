"""What the actions that read a close share."""

from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers, viewsets

from cadangan.problems import conflict
from reserves.psak117.statements.report import CloseReport


class ReadingActions(viewsets.GenericViewSet):
    def current_report(self) -> CloseReport:
        """Refuses a close that is not up to date, so that a script never takes stale figures for current ones."""
        report = CloseReport(self.get_object())
        if not report.is_current:
            message = _("This close has no figures, since it is not up to date. Its status is: %(status)s.")
            raise conflict(" ".join([message % {"status": report.link.status.value}, *report.link.why]))
        return report

    def query(self, serializer: type[serializers.Serializer]) -> dict[str, Any]:
        checked = serializer(data=self.request.query_params.dict())
        checked.is_valid(raise_exception=True)
        return checked.validated_data
