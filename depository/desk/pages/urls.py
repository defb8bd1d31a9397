from django.contrib import admin
from django.urls import path

from depository.desk.pages import calendar, search

staff_only = admin.site.admin_view

urlpatterns = [
    path("calendar/", staff_only(calendar.month), name="calendar"),
    path("calendar/download/", staff_only(calendar.download), name="calendar_download"),
    path("find/", staff_only(search.search), name="find"),
]
