from django.urls import path, re_path
from django.views.generic import RedirectView
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import SimpleRouter

from depository.desk.api import errors, holders, imports, issues, lists, submissions, work

router = SimpleRouter(use_regex_path=False)
router.register("issues", issues.Issues)
router.register("holders", holders.Holders)
router.register("accounts", holders.Accounts)
router.register("transfers", holders.Transfers)
router.register("registers", lists.Registers)
router.register("payouts", lists.Payouts)
router.register("orders", submissions.Orders)
router.register("buyback-applications", submissions.Applications)
router.register("conversion-offers", submissions.Offers)
router.register("conversion-consents", submissions.Consents)
router.register("imports", imports.Imports)
router.register("jobs", work.Jobs)
router.register("approvals", work.Approvals)

# The description of the API holds no data, so anybody may read it.
OPEN: dict[str, list[object]] = {"throttle_classes": []}

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="api-docs")),
    path("schema/", SpectacularAPIView.as_view(**OPEN), name="api-schema"),
    path(
        "docs/", SpectacularSwaggerSplitView.as_view(url_name="api-schema", **OPEN), name="api-docs"
    ),
    *router.urls,
    re_path("", errors.no_such_route),
]
