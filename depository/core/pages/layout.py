"""The order of a page that several apps add to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from django.http import HttpRequest
from django_stubs_ext import StrOrPromise

from depository.core.pages.panels import Custom, Notice, Panel, Rows


@dataclass(frozen=True)
class Layout:
    """Notices lead. Panels that are not named here come between the shown and the folded."""

    shown: Sequence[str]
    folded: Mapping[StrOrPromise, Sequence[str]] = field(default_factory=dict)
    buttons: Sequence[str] = ()  # those that come first

    def arrange(self, request: HttpRequest, panels: list[Panel]) -> list[Panel]:
        arranged: list[Panel] = [panel for panel in panels if isinstance(panel, Notice)]
        named = [panel for panel in panels if not isinstance(panel, Notice)]
        hidden = {name for names in self.folded.values() for name in names}
        named.sort(key=lambda panel: place_in(self.shown, panel.name))
        arranged += [panel for panel in named if panel.name not in hidden]
        for title, names in self.folded.items():
            inside = [panel for panel in named if panel.name in names and not _is_empty(panel)]
            if inside:
                is_paged = any(key.rpartition("-")[0] in names for key in request.GET)
                context = {"title": title, "panels": inside, "is_open": is_paged}
                arranged.append(Custom("admin/panels/folded.html", context))
        return arranged


def place_in(order: Sequence[str], name: str) -> int:
    return order.index(name) if name in order else len(order)


def _is_empty(panel: Panel) -> bool:
    return isinstance(panel, Rows) and not panel.lines and not panel.query
