"""What a clerk does with the mouse."""


def click(page, title, menu=None):
    """Presses a button of a record's page or a list, opening its drop-down first."""
    buttons = page.locator("#content .buttons")
    if menu:
        buttons.locator("summary", has_text=menu).click()
    buttons.get_by_role("link", name=title, exact=True).click()


def submit(page):
    page.locator(".action-form button.primary").first.click()


def choose(page, field, text):
    """Picks a row in an autocomplete box."""
    page.locator(f"#id_{field} + .select2").click()
    page.locator(".select2-search__field").fill(text)
    page.locator(".select2-results__option--highlighted", has_text=text).click()


def approve(page, title):
    """Approves the waiting request whose name has `title` in it."""
    page.goto("/admin/core/approval/?state__exact=waiting")
    page.locator("#result_list").get_by_role("link", name=title).first.click()
    click(page, "Утвердить")
    submit(page)
