"""Who is calling, what they may reach, and how often."""

from typing import Any

from django.conf import settings
from django.contrib.auth.models import AnonymousUser
from rest_framework import authentication, exceptions, permissions, throttling
from rest_framework.request import Request

from depository.desk.api.tokens import live_token


class PerToken(throttling.SimpleRateThrottle):
    def get_rate(self) -> str:
        return f"{settings.API_REQUESTS_A_MINUTE}/minute"

    def get_cache_key(self, request: Request, view: Any) -> str:
        return f"api:{request.auth.pk}"


class BadTokens(throttling.SimpleRateThrottle):
    rate = "30/minute"

    def get_cache_key(self, request: Request, view: Any) -> str:
        return f"api:bad:{request.META.get('REMOTE_ADDR')}"


class Bearer(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> Any:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if not scheme:
            return None
        if scheme.lower() == "bearer" and (token := live_token(secret.strip())):
            return token.user or AnonymousUser(), token
        # Only failures are counted, so that guessing cannot lock out a program with a good token.
        guesses = BadTokens()
        if not guesses.allow_request(request, None):  # type: ignore[arg-type]
            raise exceptions.Throttled(guesses.wait())
        raise exceptions.AuthenticationFailed

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class ByRole(permissions.BasePermission):
    """A person's token has their rights in the admin. An issuer's only reads what is its own."""

    def has_permission(self, request: Request, view: Any) -> bool:
        token: Any = request.auth
        if token is None:
            return False
        is_reading = request.method in permissions.SAFE_METHODS
        if token.issuer_id:
            return is_reading and bool(view.issuer_lookup)
        meta = view.queryset.model._meta
        needed = [f"{meta.app_label}.view_{meta.model_name}"]
        if view.action in view.needs or (view.action and not is_reading):
            needed.append(view.needs[view.action])
        return token.user.has_perms(needed)
