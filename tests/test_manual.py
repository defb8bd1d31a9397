"""The manual names what exists, and leaves out no command, refusal code or setting."""

import ast
import re
from pathlib import Path

import pytest
from django.core.management import get_commands, load_command_class

from tests.builders import ROOT

PACKAGES = ("depository", "holders", "issues", "payments")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Whatever takes a code as one of its first two arguments, or as `code`.
TAKE_A_CODE = {"Refusal", "Problem", "problem", "error", "warn", "refuse", "ask"}
CODE = re.compile(r"[a-z]+(_[a-z]+)*")
# Paths in the manual start at one of these.
BASES = [ROOT, ROOT / "depository", ROOT / "depository/core", ROOT / "holders", ROOT / "issues"]


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def prose(path):
    return re.sub(r"(?ms)^```.*?^```", "", path.read_text("utf-8"))


def anchors(path):
    headings = re.findall(r"(?m)^#+ (.+)", prose(path))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def literals(node, functions):
    """The strings that an expression can come to, through conditions and the module's functions."""
    match node:
        case ast.Constant(str(text)):
            yield text
        case ast.IfExp(_, first, second):
            yield from literals(first, functions)
            yield from literals(second, functions)
        case ast.Call(ast.Name(name)) if name in functions:
            for inner in ast.walk(functions[name]):
                if isinstance(inner, ast.Return):
                    yield from literals(inner.value, {})


def codes_in(path):
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    functions = {node.name: node for node in nodes if isinstance(node, ast.FunctionDef)}
    for call in (node for node in nodes if isinstance(node, ast.Call)):
        if ast.unparse(call.func).rpartition(".")[2] in TAKE_A_CODE:
            named = [keyword.value for keyword in call.keywords if keyword.arg == "code"]
            for argument in [*call.args[:2], *named]:
                yield from filter(CODE.fullmatch, literals(argument, functions))


def test_every_refusal_code_is_listed():
    sources = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    raised = {code for path in sources for code in codes_in(path)}
    rows = re.findall(r"(?m)^\|.*\|(.*)\|$", page("commands.md").partition("## Refusals")[2])
    assert set(re.findall(r"`(\w+)`", " ".join(rows))) == raised


def test_every_command_is_listed_with_its_own_options():
    listed = dict(re.findall(r"(?m)^\| `(\w+)(.*?)` \|", page("commands.md")))
    ours = {name: app for name, app in get_commands().items() if app.startswith(PACKAGES)}
    assert listed.keys() == ours.keys()
    for name, app in ours.items():
        usage = load_command_class(app, name).create_parser("", name).format_usage()
        assert set(re.findall(r"--[\w-]+", listed[name])) <= set(re.findall(r"--[\w-]+", usage))


def test_every_variable_of_the_settings_is_listed():
    source = (ROOT / "depository/settings.py").read_text("utf-8")
    read = set(re.findall(r'env\.\w+\(\s*"(\w+)"', source))
    assert len(read) > 15
    assert read - set(re.findall(r"`(\w+)`", page("operation.md"))) == set()


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\(docs/([\w-]+\.md)", prose(ROOT / "README.md")))
    assert linked == {path.name for path in PAGES[1:]}


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for address in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(path)):
        name, _, anchor = address.partition("#")
        target = path.parent / name if name else path
        assert target.exists(), address
        assert not anchor or anchor in anchors(target), address


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_the_files_named_exist(path):
    for name in re.findall(r"`([\w.-]+(?:/[\w.@-]+)+)/?(?:::\w+)?`", prose(path)):
        is_ours = Path(name).suffix == ".py" or (ROOT / Path(name).parts[0]).is_dir()
        if is_ours and not name.startswith(".venv/"):
            assert any((base / name).exists() for base in BASES), name
