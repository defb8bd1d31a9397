"""Every page of the demo in a browser. `sign_in` fails on a script error or a failed request."""

import re
from collections import defaultdict

import pytest
from axe_playwright_python.sync_playwright import Axe

from depository.core.models import User
from tests.walk import demo_pages

# What our own templates draw. The frame around it and the lists' tables are Unfold's.
OURS = {"include": ["#content"], "exclude": ["#changelist-form", "#changelist-filter", ".select2"]}
LABELS = "#content :is(h2, thead th, dt, label, legend, .button, .badge, .menu a), #nav-sidebar a"
# Codes, formats and standards are the same in both languages.
ENGLISH_WORD = re.compile(r"\b[A-Za-z][a-z]{3,}\b")
NOT_AS_CLERKS_WRITE = re.compile(r"\d{4}-\d\d-\d\d|-?\d+\.\d+( [A-Z]{3})?|None|True|False")


def labels(page):
    """Their own words, without the names of icons."""
    return page.eval_on_selector_all(
        LABELS,
        """all => all.map(label => {
            const copy = label.cloneNode(true);
            copy.querySelectorAll('.material-symbols-outlined, select').forEach(e => e.remove());
            return copy.textContent.trim();
        })""",
    )


@pytest.mark.long
@pytest.mark.one_database
def test_every_page_is_sound_accessible_and_in_russian(sign_in, client, copies):
    pages = demo_pages(copies)
    User.objects.update(first_name="Иван", last_name="Пробный")
    administrator = User.objects.get(username="administrator")
    client.force_login(administrator)
    page, axe, found, opened = sign_in(administrator), Axe(), defaultdict(list), 0
    for url in [each.url for each in pages if each.url != "/admin/logout/"]:
        reply = client.head(url)
        if reply.status_code != 200 or not reply["Content-Type"].startswith("text/html"):
            continue  # a download, or a button that cannot be pressed now
        page.goto(url)
        if not page.locator("#content").count():
            continue  # a piece of another page
        opened += 1
        for violation in axe.run(page, OURS).response["violations"]:
            if violation["impact"] in ("serious", "critical"):
                found[f"{violation['id']}: {violation['nodes'][0]['html'][:90]}"].append(url)
        for word in ENGLISH_WORD.findall(" ".join(labels(page))):
            found[f"English: {word}"].append(url)
        for cell in page.locator("#content :is(td, dd)").all_inner_texts():
            if NOT_AS_CLERKS_WRITE.fullmatch(cell.strip()):
                found[f"format: {cell}"].append(url)
    assert opened > 100
    assert not found, "\n".join(f"{fault} on {urls[0]}" for fault, urls in found.items())
