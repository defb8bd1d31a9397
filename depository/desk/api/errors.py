"""One shape for every error: a list of problems, each with a code."""

import logging
from collections.abc import Iterator
from typing import Any

from django.core.exceptions import RequestDataTooBig, SuspiciousOperation
from django.db import InterfaceError, OperationalError
from django.http import Http404, HttpRequest, JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from redis import RedisError
from rest_framework import exceptions, serializers, status
from rest_framework.response import Response
from rest_framework.views import exception_handler

from depository.core.refusals import Problem, Refusal

logger = logging.getLogger(__name__)

_STATUS_OF_CODE = {
    "idempotency_key_reused": 409,
    "too_large": 413,
    "database_busy": 503,
    "internal_error": 500,
}


class ProblemSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()
    field = serializers.CharField(allow_null=True)
    row = serializers.IntegerField(allow_null=True)
    column = serializers.CharField(allow_null=True)


class ErrorsSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, Any]:
        return {"errors": ProblemSerializer(many=True)}  # as an attribute it would hide `errors`


def as_data(problem: Problem) -> dict[str, Any]:
    places = {"field": problem.field or None, "row": problem.row, "column": problem.column or None}
    return {"code": problem.code, "message": str(problem.message), **places}


def reply_to(error: Exception, context: dict[str, Any]) -> Response:
    error = _as_known(error)
    if isinstance(error, Refusal):
        code = _STATUS_OF_CODE.get(error.codes[0], status.HTTP_422_UNPROCESSABLE_ENTITY)
        return Response({"errors": [as_data(each) for each in error.problems]}, code)
    if isinstance(error, exceptions.ValidationError):
        problems = list(_field_problems(error.detail))
    else:
        problems = [Problem(error.default_code, str(error.detail))]
    response: Any = exception_handler(error, context)  # for its status and headers
    response.data = {"errors": [as_data(each) for each in problems]}
    return response


@csrf_exempt
def no_such_route(request: HttpRequest) -> JsonResponse:
    problem = Problem("not_found", str(exceptions.NotFound.default_detail))
    return JsonResponse({"errors": [as_data(problem)]}, status=404)


def _as_known(error: Exception) -> Refusal | exceptions.APIException:
    if isinstance(error, Http404):
        return exceptions.NotFound()
    if isinstance(error, RequestDataTooBig):
        return Refusal("too_large", _("the request is too large"))
    if isinstance(error, SuspiciousOperation | RecursionError):
        return exceptions.ParseError()
    if isinstance(error, OperationalError | InterfaceError | RedisError):
        return Refusal("database_busy", _("the database is busy or out of reach; try again"))
    if isinstance(error, Refusal | exceptions.APIException):
        return error
    logger.error("A request to the API failed", exc_info=error)
    message = _("an unexpected error stopped the work; ask the administrator to read the log")
    return Refusal("internal_error", message)


def _field_problems(detail: Any, field: str = "") -> Iterator[Problem]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _field_problems(inner, field or str(name).replace("non_field_errors", ""))
    elif isinstance(detail, list):
        for inner in detail:
            yield from _field_problems(inner, field)
    else:
        is_missing = detail.code in ("required", "null", "blank", "empty")
        yield Problem("missing_value" if is_missing else "bad_value", str(detail), field=field)
