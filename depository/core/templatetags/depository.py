from typing import Any

from django import template

from depository.core import figures
from depository.core.models import Office
from depository.core.pages import panels

register = template.Library()
register.filter("show", panels.render)
register.filter("url_of", panels.url_of)
register.filter("thaw", figures.thaw)


@register.simple_tag
def office() -> Any:
    return Office.get()
