"""What the OpenAPI schema says of every operation."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter

from depository.desk.api import idempotency
from depository.desk.api.errors import ErrorsSerializer


class Schema(AutoSchema):
    def get_override_parameters(self) -> list[Any]:
        key = OpenApiParameter(idempotency.HEADER, str, OpenApiParameter.HEADER)
        return [] if self.method == "GET" else [key]

    def _get_response_bodies(self, direction: Any = "response") -> dict[str, Any]:
        errors = self._get_response_for_code(ErrorsSerializer, "400", ["application/json"])
        return super()._get_response_bodies(direction) | {"4XX": errors, "503": errors}


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "depository.desk.api.access.Bearer"
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
