"""How the API shows and takes the signing of a valuation or of a close."""

from typing import Any

from rest_framework import serializers

from actuarial.web.api import StrictSerializer
from reserves.models import Signature, Valuation
from reserves.report.review import Review
from reserves.report.signing_forms import LONGEST_COMMENT


class CheckSerializer(serializers.Serializer):
    key = serializers.CharField()
    title = serializers.CharField()
    findings = serializers.ListField(child=serializers.CharField())
    acknowledged_by = serializers.CharField(allow_null=True)


class SignatureSerializer(serializers.ModelSerializer):
    class Meta:
        model = Signature
        fields = ("stage", "username", "at", "comment")


class ReviewSerializer(serializers.Serializer):
    stage = serializers.ChoiceField(Valuation.Stage.values)
    checks = CheckSerializer(many=True, help_text="The open ones.")
    signatures = SignatureSerializer(many=True, help_text="Every change of stage, in order.")
    version = serializers.CharField(help_text="It changes with anything that a signer would have to read again.")


class NewStageSerializer(StrictSerializer):
    stage = serializers.ChoiceField(Valuation.Stage.values, help_text="`draft` reopens it, and needs a comment.")
    comment = serializers.CharField(default="", allow_blank=True, max_length=LONGEST_COMMENT)
    acknowledged = serializers.ListField(child=serializers.CharField(), default=list, help_text="Open checks' keys.")
    seen = serializers.CharField(default=None, help_text="The `version` that was read. A newer one is not signed.")


def review_of(report: Review, stage: str, version: str) -> dict[str, Any]:
    checks = [
        check._asdict() | {"findings": [one.text for one in check.findings], "acknowledged_by": by and by.username}
        for check, by, _note in report.reviewed
    ]
    return {"stage": stage, "checks": checks, "signatures": report.history, "version": version}
