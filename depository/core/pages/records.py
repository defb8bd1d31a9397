"""The admin of a record of business: a list, a read-only page, and buttons for operations."""

import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import Http404, HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise
from unfold.admin import ModelAdmin

from depository.core import approvals, audit
from depository.core.models import Submission
from depository.core.pages.buttons import Action, Button, submission_token
from depository.core.pages.layout import Layout, place_in
from depository.core.pages.panels import (
    ROWS_PER_PAGE,
    Custom,
    Facts,
    Notice,
    Panel,
    fields_of,
    render,
    url_of,
    value_of,
)
from depository.core.refusals import Refusal
from depository.core.search import found_in

HISTORY_SHOWN = 10


def column(name: str, title: StrOrPromise, order: str = "") -> Callable[[models.Model], str]:
    """A column of a list, shown as pages show values. `name` is a field or a property."""

    @admin.display(description=title, ordering=order or None)
    def cell(record: models.Model) -> str:
        value = value_of(record, name) if order else getattr(record, name)
        if type(value) is int:
            value = Decimal(value)  # so that it is aligned as amounts are
        # The row's first cell is already a link, and links do not nest.
        return str(value) if isinstance(value, models.Model) else render(value)

    cell.__name__ = name
    return cell


def waiting_notices(request: HttpRequest, record: models.Model) -> Iterable[Panel]:
    if request.user.has_perm("core.view_approval"):
        for each in approvals.waiting(record)[:HISTORY_SHOWN]:
            yield Notice(_("Awaits approval: %(what)s") % {"what": each}, url=url_of(each))


def _history(request: HttpRequest, record: models.Model) -> Iterable[Panel]:
    if not request.user.has_perm("core.view_history"):
        return
    # The operation is recorded in its approver's name; its request tells who entered it.
    requests = (
        approvals.about(record).filter(maker__isnull=False).select_related("maker", "checker")
    )
    context = {
        "records": list(audit.history_of(record)[:HISTORY_SHOWN]),
        "requests": list(requests[:HISTORY_SHOWN]),
    }
    if any(context.values()):
        yield Custom("admin/panels/history.html", context, "history")


class RecordAdmin(ModelAdmin):
    """Django's own add, change and delete are off: a change is an `Action` on an operation."""

    actions = None
    list_per_page = ROWS_PER_PAGE
    list_max_show_all = 0
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    list_before_template = "admin/buttons.html"
    intro: StrOrPromise = ""  # a sentence above the list
    facts: Sequence[str] = ()  # the fields at the top of the record's page
    layout: Layout | None = None

    def __init__(self, model: type[models.Model], admin_site: admin.AdminSite) -> None:
        super().__init__(model, admin_site)
        self.buttons: dict[str, tuple[Button, Callable[..., Any]]] = {}
        for owner in reversed(type(self).__mro__):
            for name, member in vars(owner).items():
                if isinstance(button := getattr(member, "button", None), Button):
                    self.buttons[name] = (button, getattr(self, name))
        self.leading_panels: list[Callable[[HttpRequest, Any], Iterable[Panel]]] = []
        self.extra_panels: list[Callable[[HttpRequest, Any], Iterable[Panel]]] = []

    def panels(self, request: HttpRequest, record: Any) -> Iterable[Panel]:
        yield Facts("", fields_of(record, self.facts))

    def offers(self, request: HttpRequest, name: str, subject: Any) -> bool:
        """Whether to show this user a button that they have the right to press."""
        return True

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        """Only the list's own filters: any other could fail, or spell out a password's hash."""
        own = {getattr(each, "parameter_name", each) for each in self.list_filter}
        return re.sub("__(id__exact|exact|isnull)$", "", lookup) in own

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        fields = {field.name: field for field in self.opts.concrete_fields}
        return [
            column(item, fields[item].verbose_name, item) if item in fields else item
            for item in self.list_display
        ]

    def get_search_results(
        self, request: HttpRequest, queryset: models.QuerySet[Any], search_term: str
    ) -> tuple[models.QuerySet[Any], bool]:
        return found_in(queryset, list(self.search_fields), search_term), False

    def get_urls(self) -> list[URLPattern]:
        prefix, view = f"{self.opts.app_label}_{self.opts.model_name}", self.admin_site.admin_view
        urls = [
            path("", view(self.changelist_view), name=f"{prefix}_changelist"),
            path("<int:pk>/change/", view(self.record_view), name=f"{prefix}_change"),
        ]
        for name, (button, _method) in self.buttons.items():
            route = ("" if button.on_list else "<int:pk>/") + name.replace("_", "-") + "/"
            urls.append(path(route, view(self.button_view), {"name": name}, f"{prefix}_{name}"))
        return urls

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        context = {
            "title": capfirst(self.opts.verbose_name_plural),
            "buttons": self.links(request, None),
        }
        return super().changelist_view(request, context | (extra_context or {}))

    def record_view(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        record = self._subject(request, pk)
        makers = [waiting_notices, *self.leading_panels, self.panels, *self.extra_panels, _history]
        blocks = [panel for make in makers for panel in make(request, record)]
        blocks.sort(key=lambda block: not (isinstance(block, Notice) and block.leads))
        blocks = self.layout.arrange(request, blocks) if self.layout else blocks
        buttons = self.links(request, record)
        return self.page(request, str(record), record, panels=blocks, buttons=buttons, is_own=True)

    def button_view(self, request: HttpRequest, name: str, pk: int | None = None) -> Any:
        button, method = self.buttons[name]
        if not self._may_press(request, button):
            raise PermissionDenied
        subject = None if pk is None else self._subject(request, pk)
        if isinstance(button, Action) and request.method == "POST":
            earlier = Submission.objects.filter(token=submission_token(request)).first()
            if earlier:
                messages.info(request, _("This form was sent before, so nothing was done twice."))
                return HttpResponseRedirect(earlier.location)
        if button.when and not button.when(subject):
            messages.warning(request, _("This cannot be done now."))
            return HttpResponseRedirect(self.url_back(subject))
        try:
            return button.respond(self, method, request, subject)
        except Refusal as refusal:
            # Its page could not even be drawn, so there is no form to show this on.
            messages.error(request, capfirst(str(refusal)))
            return HttpResponseRedirect(self.url_back(subject))

    def page(
        self,
        request: HttpRequest,
        title: StrOrPromise,
        subject: models.Model | None = None,
        template: str = "admin/record.html",
        **context: Any,
    ) -> TemplateResponse:
        """A page under this model's name. The default template shows `panels`."""
        request.current_app = self.admin_site.name
        frame = {"title": title, "opts": self.opts, "original": subject}
        frame |= {"back": self.url_back(subject), **self.admin_site.each_context(request)}
        return TemplateResponse(request, template, frame | context)

    def url_back(self, subject: models.Model | None) -> str:
        return url_of(subject) if subject and subject.pk else self.url("changelist")

    def url(self, name: str, subject: models.Model | None = None) -> str:
        arguments = [subject.pk] if subject else []
        return reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_{name}", args=arguments)

    def _subject(self, request: HttpRequest, pk: int) -> Any:
        if not self.has_view_permission(request):
            raise PermissionDenied
        record = self.get_queryset(request).filter(pk=pk).first()
        if record is None:
            raise Http404
        return record

    def _may_press(self, request: HttpRequest, button: Button) -> bool:
        allowed = not button.permission or request.user.has_perm(button.permission)
        return allowed and self.has_view_permission(request)

    def links(self, request: HttpRequest, subject: models.Model | None) -> list[tuple[str, Any]]:
        """The buttons to show, by group: those without one come first, the primary ones leading."""
        groups: dict[str, list[dict[str, Any]]] = {"": []}
        for name, (button, _method) in self.buttons.items():
            if self._is_offered(request, name, subject):
                for title, url in button.links(self.url(name, subject)):
                    link = {"title": title, "url": url, "primary": button.primary}
                    groups.setdefault(str(button.group), []).append(link)
        groups[""].sort(key=lambda link: not link["primary"])
        return [(group, links) for group, links in groups.items() if links]

    def links_to(
        self, request: HttpRequest, subject: models.Model, names: Iterable[str]
    ) -> list[dict[str, Any]]:
        """Those of the named buttons that the record's page would show, for another page."""
        return [
            {"title": self.buttons[name][0].title, "url": self.url(name, subject)}
            for name in names
            if self._is_offered(request, name, subject)
        ]

    def _is_offered(self, request: HttpRequest, name: str, subject: models.Model | None) -> bool:
        button = self.buttons[name][0]
        return bool(
            button.on_list == (subject is None)
            and self._may_press(request, button)
            and (not button.when or button.when(subject))
            and self.offers(request, name, subject)
        )


def admin_of(model: type[models.Model]) -> RecordAdmin:
    return admin.site.get_model_admin(model)  # type: ignore[return-value]


def button_on(model: type[models.Model], button: Button) -> Callable[[Any], Any]:
    """Puts a function's button on the page of a model from an app further down."""

    def register(function: Any) -> Any:
        admin_of(model).buttons[function.__name__] = (button, function)
        return function

    return register


def lay_out(model: type[models.Model], layout: Layout) -> None:
    owner = admin_of(model)
    owner.layout = layout
    names = sorted(owner.buttons, key=lambda name: place_in(layout.buttons, name))
    owner.buttons = {name: owner.buttons[name] for name in names}


def panels_on(model: type[models.Model], *, first: bool = False) -> Callable[[Any], Any]:
    """Adds the panels that `function(request, record)` yields to the end or top of that page."""

    def register(function: Any) -> Any:
        owner = admin_of(model)
        (owner.leading_panels if first else owner.extra_panels).append(function)
        return function

    return register
