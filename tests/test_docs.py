"""The manual's commands, code and recipes run, and its generated parts are current."""

import re
import runpy
from pathlib import Path

import pytest

import metarail

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(language):
    fence = re.compile(rf"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    found = {page.name: fence.findall(page.read_text(encoding="utf-8")) for page in PAGES}
    return [pytest.param(own, id=name) for name, own in found.items() if own]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_generated_parts_are_current_and_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    assert runpy.run_path(ROOT / "docs/refresh.py")["refreshed"](text) == text, "run make docs"
    for target in re.findall(r"\]\(([\w./-]+)", text):
        assert (page.parent / target).exists()


@pytest.mark.parametrize("scripts", blocks("sh"))
def test_commands_succeed(run, scripts):
    lines = re.findall(r"^metarail (.*?)(?: +#.*)?$", "".join(scripts), re.MULTILINE)
    assert all(run(line).stdout for line in lines)


@pytest.mark.parametrize("programs", blocks("python"))
def test_python_runs(tmp_path, monkeypatch, programs):
    monkeypatch.chdir(tmp_path)
    for program in programs:
        Path("program.py").write_text(program, encoding="utf-8")
        assert "metarail" in runpy.run_path("program.py", run_name="program")


@pytest.mark.parametrize("recipes", blocks("toml"))
def test_recipes_solve(tmp_path, recipes):
    for recipe in recipes:
        (tmp_path / "mine.toml").write_text(recipe, encoding="utf-8")
        assert metarail.solve(metarail.example("tsp"), tmp_path / "mine.toml", iterations=4).valid
