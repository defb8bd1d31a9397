from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.template.response import TemplateResponse


def desk_page(
    request: HttpRequest, title: str, template: str, context: dict[str, Any]
) -> TemplateResponse:
    """A page of the admin that belongs to no one model."""
    request.current_app = admin.site.name
    frame = admin.site.each_context(request) | {"title": title}
    return TemplateResponse(request, template, frame | context)
