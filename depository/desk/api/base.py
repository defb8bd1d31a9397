"""What every endpoint shares: the caller, their role, pages and the shape of an error."""

from typing import Any

from rest_framework import authentication, exceptions, pagination, permissions, viewsets
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from depository.core.models import User
from depository.desk.api.tokens import owner_of


class Bearer(authentication.TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, None]:
        if user := owner_of(key):
            return user, None
        raise exceptions.AuthenticationFailed


class MayView(permissions.IsAuthenticated):
    def has_permission(self, request: Request, view: Any) -> bool:
        meta = view.queryset.model._meta
        return request.user.has_perm(f"{meta.app_label}.view_{meta.model_name}")


class Pages(pagination.CursorPagination):
    ordering = "id"
    page_size = 100


class Reading(viewsets.ReadOnlyModelViewSet):
    authentication_classes = [Bearer]
    permission_classes = [MayView]
    renderer_classes = [JSONRenderer]
    pagination_class = Pages

    def handle_exception(self, exc: Exception) -> Response:
        response = super().handle_exception(exc)
        if not isinstance(exc, exceptions.APIException):
            exc = exceptions.NotFound()
        response.data = {"errors": [{"code": exc.default_code, "message": str(exc.detail)}]}
        return response
