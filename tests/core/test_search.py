import random
from itertools import pairwise
from uuid import uuid4

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import IntegrityError, connection, migrations, models
from django.db.migrations.executor import MigrationExecutor
from django.db.models.signals import post_migrate, pre_migrate
from django.utils.translation import gettext_lazy as _

from depository.core import audit, audit_search, search, search_index, sql
from depository.core.models import AuditRecord
from depository.core.search import found_in, matching
from holders.accounts import save_holder
from holders.imports import HolderResource
from holders.models import Account, Holder, Order, Transfer
from tests.builders import at, new_account, new_issue, new_order, place
from tests.importing import imported

pytestmark = pytest.mark.django_db

NAMES = [
    *("Тестов Пётр [1]* 100%", "ТЕСТОВА ЁЛКА Петровна", 'ООО "Пример-7" а_б \\x', "Ли Ян"),
    *("Ўладзімір Іваноў", "Müller-Straße GmbH", "İstanbul ısı", "ΟΔΥΣΣΕΑΣ", "試験 株式会社"),
    *("Петров AND NEAR(он) 7701", "Петров Тест Ёлкович", "O'Neil № 5/12"),
]
ACCOUNT_FIELDS = ["number", "holder__name", "holder__unp", "issuer__name"]
ORDER_FIELDS = ["number", "from_account__holder__name", "to_account__holder__name"]


@pytest.fixture(autouse=True)
def _every_list_is_long(monkeypatch):
    monkeypatch.setattr(search, "SHORT_LIST", 0)


def names(text):
    return [each.name for each in found_in(Holder.objects.order_by("id"), ["name"], text)]


def indexed(word, model=Holder):
    return sorted(search_index.ready()[model].candidates([word], 100))


def signal(which, plan):
    core = apps.get_app_config("core")
    which.send(core, app_config=core, verbosity=0, interactive=False, using="default", plan=plan)


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("ПЕТР тест", 1),
        ("пётр", 1),
        ("естов", 1),
        ("тр", 1),
        ("[1]*", 1),
        ("100%", 1),
        ("пе\0тр", 1),
        ("п_тр", 0),
        ("п.тр", 0),
        ("10%", 0),
        ('пе"тр', 0),
        ("?", 0),
        ("\\", 0),
    ],
)
def test_search_folds_case_and_yo_and_takes_signs_literally(typed, found):
    Holder.objects.create(name=NAMES[0], kind="individual")
    assert len(names(typed)) == found


@pytest.mark.parametrize("most", [2, 10_000])
@pytest.mark.long
def test_the_indexes_never_change_what_is_found(monkeypatch, most):
    monkeypatch.setattr(search, "MOST_CANDIDATES", most)
    numbers = [new_account(f"77{n:02}", name=name).number for n, name in enumerate(NAMES)]
    issue = place(new_issue(), dict.fromkeys(numbers, 5))
    for sender, receiver in pairwise(numbers[:5]):
        new_order(issue, "gift", 1, sender, receiver, number=f"П-{sender}")
    pick = random.Random(1)
    words = " ".join([*NAMES, *numbers, issue.issuer.name, "П-7701"]).split()

    def fragment():
        word = pick.choice(words)
        start = pick.randrange(max(len(word) - 2, 1))
        return pick.choice([str, str.upper, str.lower])(word[start : start + pick.randint(2, 9)])

    typed = [" ".join(fragment() for _word in range(pick.choice([1, 1, 2]))) for _n in range(150)]
    hits = 0
    for text in [*typed, *NAMES, "тестов елка", "7701 петр"]:
        for model, fields in (Holder, ["name"]), (Account, ACCOUNT_FIELDS), (Order, ORDER_FIELDS):
            scanned = set(model.objects.filter(matching(fields, text)))
            assert set(found_in(model.objects.all(), fields, text)) == scanned, text
            hits += bool(scanned)
    assert hits > 200


def test_words_that_are_rare_only_together_narrow_a_search(monkeypatch):
    monkeypatch.setattr(search, "MOST_CANDIDATES", 1)
    people = ["Тестов Иван", "Тестов Олег", "Пробный Олег"]
    wanted = [new_account(f"0{n}", name=name) for n, name in enumerate(people)][1]
    found = found_in(Account.objects.all(), ACCOUNT_FIELDS, "олег тестов")
    assert list(found) == [wanted]
    assert f'"id" IN ({wanted.pk})' in str(found.query)


def test_a_word_that_an_issuer_shares_with_holders_still_narrows_a_search(monkeypatch):
    monkeypatch.setattr(search, "MOST_CANDIDATES", 2)
    issuer = new_issue().issuer
    issuer.name = "Тестов и Олег"
    issuer.save()
    people = ["Тестов Олег", *["Тестов Иван", "Пробный Олег"] * 2]
    first, *_others = (new_account(f"0{n}", name=name) for n, name in enumerate(people))
    wanted = [issuer.accounts.get(), first]
    found = found_in(Account.objects.order_by("id"), ACCOUNT_FIELDS, "олег тестов")
    assert list(found) == wanted
    assert f'"id" IN ({wanted[0].pk}, {wanted[1].pk})' in str(found.query)


def test_a_word_too_common_for_the_index_is_still_found(monkeypatch):
    monkeypatch.setattr(search, "MOST_CANDIDATES", 20)
    Holder.objects.bulk_create(Holder(name=f"Тестов {n}", kind="individual") for n in range(40))
    assert len(names("тестов")) == 40


def test_the_index_follows_imports_edits_and_deletions():
    header = ["account", "name", "kind"]
    imported(HolderResource, [header, ["01", "Первая Анна", "individual"]])
    holder = Holder.objects.get()
    assert indexed("первая") == [holder.pk]
    imported(HolderResource, [header, ["01", "Вторая Анна", "individual"]])
    assert (indexed("первая"), indexed("вторая")) == ([], [holder.pk])
    save_holder(at(), Holder.objects.get(), {"name": "Третья Анна", "document": "MP123"})
    assert (indexed("вторая"), indexed("третья"), indexed("mp123")) == ([], *[[holder.pk]] * 2)
    Holder.objects.create(name="Лишняя", kind="individual").delete()
    assert indexed("лишняя") == []


def test_rows_written_in_bulk_are_indexed_and_so_are_later_ones():
    before = Holder.objects.create(name="Тестов Ранний", kind="individual")
    with search_index.in_bulk(Holder):
        during = Holder.objects.create(name="Тестов", kind="individual")
    with pytest.raises(IntegrityError), search_index.in_bulk(Holder):
        Holder.objects.create(name="Тестов Двойник", kind="individual", pk=before.pk)
    after = Holder.objects.create(name="Тестов Поздний", kind="individual")
    assert sorted(indexed("тестов")) == [before.pk, during.pk, after.pk]


def test_an_index_that_lost_a_part_is_not_used_until_it_is_built_again():
    part = list(search_index.ready()[Holder].parts())[-1]
    sql.execute(f"DROP {'TRIGGER' if connection.vendor == 'sqlite' else 'INDEX'} {part}", {})
    holder = Holder.objects.create(name="Тестов", kind="individual")
    assert search_index.ready().keys() == {Account, Order, Transfer, AuditRecord}
    assert names("тестов") == ["Тестов"]
    call_command("migrate", verbosity=0)
    assert indexed("тестов") == [holder.pk]


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(
    "operation",
    [
        migrations.AlterField("holder", "address", models.CharField(max_length=400)),
        migrations.RemoveField("holder", "document"),
    ],
    ids=["a rebuilt table", "a dropped column"],
)
def test_the_index_is_right_after_a_migration(operation):
    holder = Holder.objects.create(name="Прежняя", kind="individual")
    state = MigrationExecutor(connection).loader.project_state()
    change = migrations.Migration("trial", "holders")
    change.operations = [operation]
    signal(pre_migrate, [(change, False)])
    with connection.schema_editor() as editor:
        change.apply(state.clone(), editor)
    try:
        sql.execute("UPDATE holders_holder SET name = 'Новая'", {})
        signal(post_migrate, [(change, False)])
    finally:
        with connection.schema_editor() as editor:
            change.unapply(state, editor)
        signal(post_migrate, [(change, False)])
    assert (indexed("прежняя"), indexed("новая")) == ([], [holder.pk])


def test_a_database_without_trigrams_searches_without_them(monkeypatch):
    with monkeypatch.context() as lacking:
        lacking.setattr(search_index, "TOKENIZER", "absent")
        lacking.setattr(search_index, "EXTENSION", "absent")
        call_command("migrate", verbosity=0)
        holder = new_account("01", name="Тестов").holder
        assert (search_index.ready(), names("тестов")) == ({}, ["Тестов"])
        assert audit_search.search(q="тестов").exists()
    connection.check_constraints()  # as a commit would, or PostgreSQL builds no index
    call_command("migrate", verbosity=0)
    assert indexed("тестов") == [holder.pk]


@pytest.mark.postgresql
def test_a_role_that_may_not_create_the_extension_searches_without_it():
    role = f"plain_{uuid4().hex}"
    new_account("01", name="Тестов")
    connection.check_constraints()
    sql.execute("DROP EXTENSION pg_trgm CASCADE", {})
    sql.execute(f"CREATE ROLE {role} IN ROLE pg_read_all_data; SET LOCAL ROLE {role}", {})
    search_index.install()
    assert (search_index.ready(), names("тестов")) == ({}, ["Тестов"])


def test_the_trail_finds_a_word_in_an_event_and_in_a_text_alike():
    holder = Holder.objects.create(name="Downloaded Ltd", kind="company")
    audit.record(at(), _("Rates recorded"), holder)
    audit.record(at(), _("Downloaded"))
    audit.record(at(), _("Rates recorded"))
    _last, by_event, by_text = AuditRecord.objects.all()[:3]
    assert indexed("ltd", AuditRecord) == [by_text.pk]
    assert list(audit_search.search(q="downloaded")) == [by_event, by_text]
    assert list(audit_search.search(q="rates LTD")) == [by_text]


@pytest.mark.postgresql
def test_a_tuned_setting_ends_with_its_block():
    def shown():
        return list(sql.select("SELECT current_setting('work_mem') AS it", {}))

    usual = shown()
    with sql.tuned(work_mem="77MB"):
        assert shown() == [{"it": "77MB"}]
    assert shown() == usual
