"""The project as a whole: its set-up files, its notebooks, its layers and its documents."""

import re
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import nbformat
import pytest
import yaml

import netlab as nl
from netlab import lab

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
DOCUMENTS = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def read(path):
    return (ROOT / path).read_text(encoding="utf-8")


def python(*arguments, cwd=ROOT):
    done = subprocess.run([sys.executable, *arguments], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_conda_environment_is_in_step():
    listed = yaml.safe_load(read("environment.yml"))["dependencies"]
    assert listed == [f"python{PROJECT['requires-python']}", "pip", {"pip": ["--editable ."]}]


def test_one_version_everywhere():
    assert nl.__version__ == PROJECT["version"] == yaml.safe_load(read("CITATION.cff"))["version"]


def test_importing_and_a_first_solve_are_light():
    heavy = "print(sorted({'numba', 'matplotlib', 'sympy', 'highspy'} & set(sys.modules)))"
    solve = "nl.solve(nl.LinearProgram([1, 1], [[-1, -2]], [-3]))"
    assert python("-c", f"import sys, netlab as nl; {solve}; {heavy}").strip() == "[]"


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_committed_executed_and_small(path):
    notebook = nbformat.read(path, 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    for output in (output for cell in code for output in cell.outputs):
        assert output.output_type != "error" and output.get("name") != "stderr"
    assert "widgets" not in notebook.metadata
    assert path.stat().st_size < 1_500_000


def test_the_wheel_ships_notebooks_and_examples(tmp_path):
    python("-m", "hatchling", "build", "--target", "wheel", "--directory", str(tmp_path))
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {f"netlab/notebooks/{path.name}" for path in NOTEBOOKS} <= set(wheel.namelist())
        wheel.extractall(tmp_path / "installed")
    (tmp_path / "home").mkdir()
    script = (
        "import sys; sys.path.insert(0, '../installed'); from netlab import cli, lab;"
        "lab.prepare(None); cli.main(['solve', 'power'])"
    )
    assert "verified exactly" in python("-c", script, cwd=tmp_path / "home")
    assert (tmp_path / "home" / "netlab-notebooks" / lab.FIRST).exists()


def test_lab_never_copies_over_edits(tmp_path, capsys):
    lab.prepare(tmp_path)
    (tmp_path / lab.FIRST).write_text("my edits")
    (tmp_path / NOTEBOOKS[1].name).unlink()
    lab.prepare(tmp_path)
    assert (tmp_path / lab.FIRST).read_text() == "my edits"
    assert (tmp_path / NOTEBOOKS[1].name).read_bytes() == NOTEBOOKS[1].read_bytes()
    assert f"Kept your own {lab.FIRST}." in capsys.readouterr().out
    with pytest.raises(nl.InputError, match="cannot copy"):
        lab.prepare(tmp_path / lab.FIRST)


def blocks(document, language):
    return re.findall(rf"^```{language}\n(.*?)^```", read(document), re.DOTALL | re.MULTILINE)


RUNNABLE = ["README.md", "docs/interface.md", "docs/explore.md", "docs/architecture.md"]
WHERE_THEY_HAVE_CODE = [d for d in ("docs/dropins.md", "docs/checking.md") if blocks(d, "python")]


@pytest.mark.parametrize("document", RUNNABLE + WHERE_THEY_HAVE_CODE)
def test_the_code_in_a_document_prints_what_its_comments_say(document, tmp_path):
    for table in blocks(document, "csv"):
        name = "arcs.csv" if table.startswith("from") else "nodes.csv"
        (tmp_path / name).write_text(table)
    code = "\n".join(blocks(document, "python"))
    promised = re.findall(r"^ *print\(.*\)  # (.*)$", code, re.MULTILINE)
    assert promised or document not in RUNNABLE
    assert python("-c", code, cwd=tmp_path).splitlines() == promised


@pytest.mark.parametrize("path", DOCUMENTS, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for link in re.findall(r"\]\((?!http|#)([^)#\s]+)", read(path)):
        assert (path.parent / link).exists(), link


def claims():
    rows = [re.split(r"(?<!\\)\|", line)[1:-1] for line in read("docs/claims.md").splitlines()]
    return [[cell.strip() for cell in row] for row in rows if row and "::" in row[-1]]


def test_each_claim_names_a_real_section_and_a_real_test():
    headings = set()
    for path in NOTEBOOKS:
        prose = "\n".join(
            c.source for c in nbformat.read(path, 4).cells if c.cell_type == "markdown"
        )
        headings |= {f"{path.stem}: {title}" for title in re.findall(r"^#+ (.*)$", prose, re.M)}
    assert len(claims()) == len(re.findall(r"^\| (?!Text \|)", read("docs/claims.md"), re.M))
    for _, claim, _, verdict, section, test in claims():
        assert verdict and section in headings, claim
        file, function = test.strip("`").split("::")
        assert f"def {function}(" in read(file), claim


def test_every_numbered_claim_is_in_the_table():
    listed = {(text, claim.split(",")[0]) for text, claim, *_ in claims()}
    wanted = {("Bordering", f"Theorem {k}") for k in range(1, 6)}
    wanted |= {("Synthesis", f"Theorem {k}") for k in (1, 2)}
    wanted |= {("Synthesis", f"Statement {k}") for k in range(1, 10)}
    assert wanted <= listed
    assert sum(claim.startswith("Exercise") for _, claim in listed) == 21
    assert {text for text, _ in listed} == {"Duality", "Bordering", "Synthesis", "Multicommodity"}
