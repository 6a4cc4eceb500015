"""What the OpenAPI schema cannot infer: the one error format, the public routes, and that requests are closed."""

from typing import Any

from django.conf import settings
from drf_spectacular import openapi
from rest_framework import serializers

from actuarial.web.api import ProblemSerializer, StrictSerializer

ERROR_STATUSES = {
    "400": "Bad input",
    "401": "Not signed in",
    "403": "Not allowed for this role",
    "404": "Not found",
    "409": "Not possible in the present state",
    "413": "The request is too large",
    "415": "Unsupported content type",
    "429": "Too many requests",
    "503": "The database is not available",
    "507": "The server's disk is full",
}


class ErrorsSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        return {"errors": ProblemSerializer(many=True)}


class AutoSchema(openapi.AutoSchema):
    def get_auth(self) -> Any:
        is_public = settings.PUBLIC_CALCULATOR and getattr(self.view, "action", "") in getattr(
            self.view, "public_actions", ()
        )
        return [*super().get_auth(), *[{}] * is_public]

    def _get_response_bodies(self, direction: Any = "response") -> Any:
        content = {"application/json": {"schema": self.resolve_serializer(ErrorsSerializer(), direction).ref}}
        errors = {status: {"description": text, "content": content} for status, text in ERROR_STATUSES.items()}
        return super()._get_response_bodies(direction) | errors

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        schema = super()._map_basic_serializer(serializer, direction)
        return schema | {"additionalProperties": False} if isinstance(serializer, StrictSerializer) else schema
