"""A wheel and an install from git, each used from outside the checkout. Both hold the last commit."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests import factories

pytestmark = pytest.mark.packaging

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    return folder / "bin"


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_copy_runs_the_demo(scripts, installation, visit, tmp_path, monkeypatch, origin):
    def pip(*arguments):
        subprocess.run([scripts / "pip", "--quiet", *arguments], check=True)

    monkeypatch.chdir(tmp_path)
    pip("uninstall", "--yes", "vqa-lab")
    package, own_footage = f"git+file://{ROOT}", ["--source", factories.source_file(1)]
    if origin == "wheel":
        pip("wheel", "--no-deps", "--wheel-dir", tmp_path, package)
        package, own_footage = next(tmp_path.glob("*.whl")), []
    pip("install", "--no-compile", "--constraint", ROOT / "requirements.txt", package)

    installation.command = [scripts / "vqa"]
    for setting in ("VQA_WORKERS", "PYTHONDONTWRITEBYTECODE"):
        installation.environment.pop(setting, None)
    installation.serve("demo", "--no-browser", *own_footage)
    sources = {row["source"] for row in installation.export("sandbox", "results.csv")}
    assert sources == ({"secret-film-1-10"} if own_footage else {"fractal", "carpet", "bars"})
    assert "--vqa-line" in installation.get("/static/dashboard/dashboard.css")
    visitor = visit(installation, "demo").begin()
    visitor.vote(score=4, acceptability=5)
    visitor.sees("Practice 2 of 3")
    assert visitor.scores() == [4]
