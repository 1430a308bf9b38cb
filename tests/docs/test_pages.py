"""The manual's examples run, its links lead somewhere, and its generated pages are current."""

import re
import runpy
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import mpc_ops
from design.siting import Terms
from mpc_ops.config.load import parse_settings
from tests.docs.pages import DOCS, PAGES, ROOT, blocks, name_of, text_of
from tests.plants import SIZES, gusty


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=name_of)
def test_the_python_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("example.py").write_text("\n".join(blocks(page, "python")))
    runpy.run_path("example.py")
    assert re.search(r"\d", capsys.readouterr().out)


class CheckedError(BaseException):
    """Ends a command once its arguments have been checked."""


def check_keys(*_, settings=None, vary=None, design=None, **__):
    varied = [f"{text.partition('=')[0]}={text.split('=')[1].split(',')[0]}" for text in vary or ()]
    plant = {"design": {"capacity": SIZES}} if design else None
    mpc_ops.load_scenario(plant, [*(settings or ()), *varied])
    raise CheckedError


def check_terms(*_, settings=None, **__):
    Terms.model_validate(dict(parse_settings(settings, [])))
    raise CheckedError


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "sh")], ids=name_of)
def test_the_commands_have_real_options_keys_and_values(page, cli, monkeypatch):
    for name in ("run", "design", "operate", "sweep", "tune", "robust", "weather", "fetch", "init"):
        monkeypatch.setattr(mpc_ops, name, check_keys)
    for name in ("prices", "risk", "map"):
        monkeypatch.setattr(mpc_ops, name, check_keys)
    monkeypatch.setattr(mpc_ops, "locate", check_terms)
    script = "\n".join(blocks(page, "sh")).replace("\\\n", "")
    for line in re.findall(r"(?m)^mpc-ops (.+)", script):
        if "SITE" not in line:
            with pytest.raises(CheckedError):
                pytest.fail(f"{line}: {cli(*shlex.split(line, comments=True)).output}")


def test_the_scenarios_load():
    texts = [text for page in PAGES for text in blocks(page, "toml") if text.startswith("[")]
    assert texts
    for text in texts:
        mpc_ops.load_scenario(tomllib.loads(text))


def test_the_tutorials_commands_run(cli, done_here):
    """On four days that stand in for the download. `risk` needs whole years, so is left out."""
    page = DOCS / "tutorials/first-site.md"
    gusty(96).to_csv("site.csv")
    Path("site.toml").write_text(blocks(page, "toml")[0].replace("years = 2016", ""))
    lines = re.findall(r"(?m)^mpc-ops ((?!fetch|risk).+)", "\n".join(blocks(page, "sh")))
    for line in [*lines, "run robust/scenario.toml"]:
        ran = cli(*shlex.split(line))
        assert ran.exit_code == 0, f"{line}: {ran.output}"


def test_the_typed_plant_operates(tmp_path):
    (tmp_path / "plant.toml").write_text(
        blocks(DOCS / "how-to/operate-a-given-plant.md", "toml")[0]
    )
    weather = gusty(48).rename(columns={"solar": "solar_tracking"})
    result = mpc_ops.operate(design=tmp_path / "plant.toml", weather=weather)
    assert result.design.annual_ammonia_t == 100_000


def test_the_generated_references_are_current():
    script = runpy.run_path(str(DOCS / "update_reference.py"))
    for name in script["PAGES"]:
        is_current = text_of(DOCS / "reference" / name) == script["current_page"](name)
        assert is_current, f"{name} is stale: run python docs/update_reference.py"


def anchors(page):
    """As a Git host makes them. MkDocs checks its own when it builds."""
    headings = re.findall(r"(?m)^#+ (.+)", text_of(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", ["rosa", "pozo", "kalamaris", "salmon_published"])
def test_the_experiments_scenarios_size_a_plant(name):
    design = mpc_ops.design(ROOT / f"experiments/options/{name}.toml", weather=gusty(48)).design
    assert 100 < design.lcoa_usd_per_t < 2000


def test_links_lead_somewhere():
    for page in PAGES:
        links = re.findall(r"\]\((?!http)([^)#]*)(?:#([^)]+))?\)", text_of(page))
        for name, anchor in links:
            target = page.parent / (name or page.name)
            assert target.exists(), f"{name_of(page)}: {name}"
            assert not anchor or anchor in anchors(target), f"{name_of(page)}: {name}#{anchor}"


def test_the_overview_links_to_every_page():
    linked = set(re.findall(r"\]\(([^)#]+)", text_of(DOCS / "index.md")))
    assert linked == {page.relative_to(DOCS).as_posix() for page in DOCS.glob("*/*.md")}


def test_the_scripts_that_are_named_exist():
    for page in PAGES:
        for path in re.findall(r"experiments/[\w/.]*\w", text_of(page)):
            assert (ROOT / path).exists(), f"{name_of(page)}: {path}"
    scripts = {path.name for path in (ROOT / "experiments").rglob("*.py")}
    for name in ("experiments.md", "performance.md"):
        assert set(re.findall(r"`(\w+\.py)`", text_of(DOCS / "explanation" / name))) <= scripts


def test_the_site_builds_strictly_and_loads_nothing_from_the_network(tmp_path):
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", str(tmp_path)]
    subprocess.run(build, cwd=ROOT, check=True)
    assert (tmp_path / "index.html").exists()
    assert not list(tmp_path.rglob("*.py"))
    for page in tmp_path.rglob("*.html"):
        assert not re.search(r'<(script|link|img)[^>]+="(https?:)?//', text_of(page)), page.name


def test_the_citation_is_for_this_version():
    version = tomllib.loads(text_of(ROOT / "pyproject.toml"))["project"]["version"]
    assert f"\nversion: {version}\n" in text_of(ROOT / "CITATION.cff")
