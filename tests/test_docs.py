import ast
import json
import re
import runpy
import shlex
import tomllib
from pathlib import Path

import pytest

import mpc_ops
from design.siting import Terms
from mpc_ops.config.load import parse_settings
from tests.plants import SIZES, gusty

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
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


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "sh")], ids=lambda p: p.name)
def test_the_commands_have_real_options_keys_and_values(page, cli, monkeypatch):
    for name in ("run", "design", "operate", "sweep", "tune", "robust", "weather", "fetch", "init"):
        monkeypatch.setattr(mpc_ops, name, check_keys)
    monkeypatch.setattr(mpc_ops, "locate", check_terms)
    for line in re.findall(r"(?m)^mpc-ops (.+)", "\n".join(blocks(page, "sh"))):
        if "SITE" not in line:
            with pytest.raises(CheckedError):
                pytest.fail(f"{line}: {cli(*shlex.split(line, comments=True)).output}")


def test_the_scenarios_load():
    texts = [text for page in PAGES for text in blocks(page, "toml") if text.startswith("[")]
    assert texts
    for text in texts:
        mpc_ops.load_scenario(tomllib.loads(text))


def test_the_tutorials_commands_run(cli, done_here):
    """On four days that stand in for the download."""
    page = ROOT / "docs/tutorial.md"
    gusty(96).to_csv("site.csv")
    Path("site.toml").write_text(blocks(page, "toml")[0].replace("years = 2016", ""))
    lines = re.findall(r"(?m)^mpc-ops ((?!fetch).+)", "\n".join(blocks(page, "sh")))
    for line in [*lines, "run robust/scenario.toml"]:
        ran = cli(*shlex.split(line))
        assert ran.exit_code == 0, f"{line}: {ran.output}"


def test_the_typed_plant_operates(tmp_path):
    (tmp_path / "plant.toml").write_text(blocks(ROOT / "docs/usage.md", "toml")[0])
    weather = gusty(48).rename(columns={"solar": "solar_tracking"})
    result = mpc_ops.operate(design=tmp_path / "plant.toml", weather=weather)
    assert result.design.annual_ammonia_t == 100_000


def test_the_scenario_reference_is_current():
    script = runpy.run_path(str(ROOT / "docs/update_reference.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["current_page"]()


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.+)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", ["rosa", "pozo", "kalamaris", "salmon_published"])
def test_the_experiments_scenarios_size_a_plant(name):
    design = mpc_ops.design(ROOT / f"experiments/options/{name}.toml", weather=gusty(48)).design
    assert 100 < design.lcoa_usd_per_t < 2000


def test_links_lead_somewhere():
    for page in PAGES:
        links = re.findall(r"\]\((?!http)([^)#]*)(?:#([^)]+))?\)", page.read_text(encoding="utf-8"))
        for name, anchor in links:
            target = page.parent / (name or page.name)
            assert target.exists(), f"{page.name}: {name}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {name}#{anchor}"


@pytest.mark.parametrize(("package", "other"), [("design", "weather"), ("weather", "design")])
def test_the_packages_are_as_independent_as_the_docs_say(package, other):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                name = getattr(node, "module", None) or node.names[0].name
                assert name.split(".")[0] not in (other, "mpc_ops"), path


def test_the_keys_of_locate_are_listed_with_their_defaults():
    page = (ROOT / "docs/locate.md").read_text(encoding="utf-8").partition("## Keys")[2]
    rows = re.findall(r"(?m)^\| `(\w+)` \| (\S+) \|", page.partition("\n## ")[0])
    listed = {key: json.loads(default) for key, default in rows}
    assert listed == Terms().model_dump()
