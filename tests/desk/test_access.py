"""Every address of the admin, as each role and as a stranger, on the demo's data.

The addresses come from the URLconf, so a new page is covered without a word here. What each
role may reach is stated here by address, and owes nothing to the permissions that pages declare.
"""

import re
import uuid
from contextlib import nullcontext
from unittest.mock import patch

import pytest
from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import Permission
from django.db import connection, transaction
from django.template.response import TemplateResponse
from django.test import Client, override_settings

from depository.core.models import Role, User
from depository.core.pages.buttons import Action
from depository.core.pages.records import RecordAdmin
from holders.models import Account
from tests.walk import demo_pages

pytestmark = pytest.mark.django_db

STAFF_AND_TRAIL = r"/admin/(core/(user|auditrecord)|desk/token)/"
DECIDING = r"/admin/(core/approval/\d+/(approve|reject)|payments/payout/\d+/reopen)/"
ADMINISTERING = (
    r"/admin/(core/(user|office)|desk/token|payments/payeelayout)/(?!$|\d+/(change|sample)/)"
)
# These are not actions, but serve only somebody who is entering something.
AIDS_TO_ENTRY = [
    r"/admin/core/import/template-",
    r"/admin/holders/order/outlook/",
    r"/admin/issues/issuedraft/\d+/fill/",
    r"/admin/payments/application/add/",
    r".*/(order-|apply-for-buyback/|enter-application/|import-bank-statement/)",
]
FORBIDDEN = {
    "clerk": [STAFF_AND_TRAIL, DECIDING, ADMINISTERING],
    "controller": [ADMINISTERING],
    "administrator": [],
}


@pytest.fixture(scope="module")
def demo(django_db_setup, django_db_blocker, tmp_path_factory, copies):
    """Filled once for all these tests, in a transaction that is rolled back."""
    files = tmp_path_factory.mktemp("files")
    with django_db_blocker.unblock(), override_settings(MEDIA_ROOT=files), transaction.atomic():
        yield demo_pages(copies), files
        transaction.set_rollback(True)


@pytest.fixture
def pages(demo, settings):
    found, settings.MEDIA_ROOT = demo
    assert len(found) > 70
    return found


def visit(client, method, url, *, draw=True, **data):
    """The response, and the tables written to. Whatever the request did is undone.

    Drawing takes most of the time and decides no status, so each page is drawn for few roles.
    """
    written = set()

    def note_writes(execute, statement, *more):
        if write := re.search(r'\b(?:INSERT\b.*?INTO|^\s*UPDATE|DELETE FROM) "?(\w+)', statement):
            written.add(write[1])
        return execute(statement, *more)

    drawing = nullcontext() if draw else patch.object(TemplateResponse, "rendered_content", "")
    with transaction.atomic(), connection.execute_wrapper(note_writes), drawing:
        response = getattr(client, method)(url, data)
        transaction.set_rollback(True)
    return response, written


def signed_in(role):
    client = Client()
    client.force_login(User.objects.get(username=role))
    return client


def matches(patterns, url):
    return any(re.match(pattern, url) for pattern in patterns)


@pytest.mark.parametrize("who", ["stranger", "disabled"])
@pytest.mark.long
@pytest.mark.one_database
def test_a_stranger_reaches_only_the_sign_in_page(pages, who):
    client = Client()
    if who == "disabled":
        client = signed_in("administrator")
        User.objects.update(is_active=False)
    for page in pages:
        for method in ("get", "post"):
            response, written = visit(client, method, page.url, token=uuid.uuid4())
            assert not written, page
            if page.url != "/admin/login/":
                assert response.status_code == 302, page
                assert response.url.partition("?")[0] in ("/admin/login/", "/admin/"), page


@pytest.mark.long
@pytest.mark.one_database
def test_staff_without_a_role_reach_no_record(pages):
    User.objects.get(username="clerk").groups.clear()
    client = signed_in("clerk")
    reached = [
        page.url
        for page in pages
        if page.is_business and visit(client, "get", page.url)[0].status_code != 403
    ]
    assert reached == []
    assert "PRIMER" not in client.get("/admin/").text


@pytest.mark.long
def test_an_auditor_reads_everything_and_changes_nothing(pages):
    client, wrong = signed_in("auditor"), []
    for page in pages:
        if page.url == "/admin/logout/":
            continue
        for method in ("get", "post"):
            draw = method == "get"
            response, written = visit(client, method, page.url, draw=draw, token=uuid.uuid4())
            # A download is recorded, and the page of one's own codes keeps a draft in the session.
            assert written <= {"core_auditrecord", "django_session"}, page
            if page.is_business:
                is_forbidden = page.changes or matches(AIDS_TO_ENTRY, page.url)
                if (response.status_code == 403) != is_forbidden:
                    wrong.append((method, page.url, response.status_code))
    assert wrong == []


@pytest.mark.long
@pytest.mark.parametrize("role", FORBIDDEN)
def test_each_role_reaches_its_own_work_and_no_more(pages, role):
    client, wrong = signed_in(role), []
    for page in filter(lambda page: page.is_business, pages):
        is_forbidden = matches(FORBIDDEN[role], page.url)
        draw = role == "administrator" and page.changes  # the auditor has seen the rest
        response, written = visit(client, "get", page.url, draw=draw)
        assert written <= {"core_auditrecord"}, f"opening {page.url} changed something"
        statuses = [response.status_code]
        if page.changes:
            response, _written = visit(client, "post", page.url, draw=False, token=uuid.uuid4())
            statuses.append(response.status_code)
        allowed = {200, 302, 404} if "/0/" in page.url else {200, 302}
        if not set(statuses) <= ({403} if is_forbidden else allowed):
            wrong.append((page.url, statuses))
    assert wrong == []


@pytest.mark.long
def test_autocomplete_tells_only_what_the_lists_would(pages):
    keys = {
        field.related_model: field
        for model in apps.get_models()
        for field in model._meta.fields
        if field.is_relation and admin.site.is_registered(field.related_model)
    }
    clients = {role: signed_in(role) for role in Role.values}
    for model, key in keys.items():
        if not admin.site.get_model_admin(model).search_fields:
            continue
        owner = key.model._meta
        asked = {"app_label": owner.app_label, "model_name": owner.model_name}
        for role, client in clients.items():
            response = client.get("/admin/autocomplete/", asked | {"field_name": key.name})
            is_forbidden = role == "clerk" and model is User
            assert response.status_code == (403 if is_forbidden else 200), (role, key)
    assert {User, Account} <= keys.keys()


@pytest.mark.long
@pytest.mark.one_database
def test_a_form_sent_from_another_site_is_refused(pages):
    client = Client(enforce_csrf_checks=True)
    client.force_login(User.objects.get(username="administrator"))
    for page in filter(lambda page: page.changes, pages):
        assert client.post(page.url, {"token": uuid.uuid4()}).status_code == 403, page


def test_the_admin_has_no_raw_tables_and_no_action_without_a_permission():
    known = {
        f"{app}.{name}"
        for app, name in Permission.objects.values_list("content_type__app_label", "codename")
    }
    for model, each in admin.site._registry.items():
        assert isinstance(each, RecordAdmin), model
        assert each.actions is None, model
        for name, (button, _method) in each.buttons.items():
            assert not button.permission or button.permission in known, (model, name)
            if isinstance(button, Action):
                assert re.match(r"\w+\.(?!view_)", button.permission), (model, name)
