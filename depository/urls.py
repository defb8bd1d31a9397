from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView

from depository.core.loading import load_pages_and_tasks

load_pages_and_tasks()

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="admin:index")),
    path("i18n/", include("django.conf.urls.i18n")),
    path("api/v1/", include("depository.desk.api.urls")),
    path("admin/", include("depository.core.sign_in.pages")),
    path("admin/", include("depository.desk.pages.urls")),
    path("admin/", admin.site.urls),
]

handler403 = "depository.core.failures.forbidden_page"
handler404 = "depository.core.failures.missing_page"
handler500 = "depository.core.failures.failure_page"
