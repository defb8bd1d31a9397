"""One search box: each kind of record is looked for as its own list would."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from django.contrib import admin
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.pages.panels import admin_url
from depository.desk.pages.frame import desk_page
from holders.models import Account, Holder, Order
from issues.models import Issue

MOST_OF_A_KIND = 10
LONGEST_QUERY = 200


class Source(NamedTuple):
    records: QuerySet[Any]
    key: str  # a record with exactly this value comes first, however many contain it
    describe: Callable[[Any], list[object]]


SOURCES = [
    Source(
        Issue.objects.select_related("issuer"),
        "code",
        lambda it: [it.issuer, it.registration_number],
    ),
    Source(
        Holder.objects.order_by("-id"), "", lambda it: [it.get_kind_display(), it.unp, it.address]
    ),
    Source(
        Account.objects.select_related("holder", "issuer").order_by("-id"),
        "number",
        lambda it: [it.get_kind_display()],
    ),
    Source(
        Order.objects.select_related("issue"),
        "number",
        lambda it: [it.issue, it.get_kind_display(), it.get_state_display()],
    ),
]


def search(request: HttpRequest) -> HttpResponseBase:
    query = request.GET.get("q", "").replace("\0", "").strip()[:LONGEST_QUERY]
    context = {"sought": query, "found": list(_found(request, query)) if query else []}
    return desk_page(request, _("Search"), "admin/desk/search.html", context)


def _found(request: HttpRequest, query: str) -> Iterator[dict[str, Any]]:
    for records, key, describe in SOURCES:
        pages, options = admin.site.get_model_admin(records.model), records.model._meta
        if not pages.has_view_permission(request):
            continue
        exact: list[Model] = list(records.filter(**{key: query})[:MOST_OF_A_KIND]) if key else []
        similar = pages.get_search_results(request, records, query)[0][: MOST_OF_A_KIND + 1]
        if hits := list(dict.fromkeys([*exact, *similar])):
            whole_list = admin_url(f"{options.app_label}_{options.model_name}_changelist", q=query)
            yield {
                "title": options.verbose_name_plural,
                "hits": [
                    (hit, " · ".join(filter(None, map(show, describe(hit)))))
                    for hit in hits[:MOST_OF_A_KIND]
                ],
                "more": whole_list if len(hits) > MOST_OF_A_KIND else "",
            }
