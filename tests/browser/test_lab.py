"""Every notebook run in JupyterLab, and every control of every widget operated."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import TimeoutError as NoChange
from playwright.sync_api import expect

import netlab as nl

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
ERRORS = (
    '[data-mime-type="application/vnd.jupyter.stderr"], .jupyter-widgets-error-widget,'
    ' [data-mime-type="application/vnd.jupyter.error"], mjx-merror, [data-mml-node="merror"]'
)
WIDGETS = ".jp-OutputArea-output > .jupyter-widgets"
CONTROLS = ".noUi-handle, select, input[type=checkbox], button"
SHOWN = 'w => [...w.querySelectorAll(".widget-html-content")].map(e => e.innerHTML).join()'


def run_notebook(page, lab, name):
    address, token, _ = lab
    page.goto(f"{address}/lab/workspaces/{Path(name).stem}/tree/{name}?token={token}")
    current = "window.jupyterapp?.shell.currentWidget"
    page.wait_for_function(f"{current}?.sessionContext?.session?.kernel?.status === 'idle'")
    page.evaluate("jupyterapp.commands.execute('application:toggle-left-area')")
    assert page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')") is not False
    expect(page.get_by_text("Loading widget...")).to_have_count(0, timeout=60_000)


def moves(control):
    """Ways to operate a control. The view must answer to at least one of them."""
    tag = control.evaluate("e => e.tagName")
    if tag == "SELECT":
        count, at = control.evaluate("e => [e.length, e.selectedIndex]")
        return [lambda k=k: control.select_option(index=k) for k in range(count) if k != at]
    if tag == "DIV":
        return [lambda key=key: control.press(key) for key in ["ArrowRight", "Home", "End"]]
    return [control.click]


def operate(page, widget, control):
    """The seconds until the view changed, or None if it never did."""
    for move in moves(control):
        handle = widget.element_handle()
        before = handle.evaluate(SHOWN)
        move()
        began = time.perf_counter()
        try:
            changed = f"([widget, before]) => ({SHOWN})(widget) !== before"
            page.wait_for_function(changed, arg=[handle, before], timeout=5_000)
            return time.perf_counter() - began
        except NoChange:
            continue
    return None


def use_workbench(page, lab, snap, tmp_path):
    """Upload two tables, break one, mend it, and save the problem."""
    arcs, nodes = tmp_path / "pipes.csv", tmp_path / "towns.csv"
    arcs.write_text("From;To;Cost;Capacity\nwell;town;1,5;4\n", encoding="utf-16")
    nodes.write_text("node,demand\nwell,-3\ntown,3\n")
    bench = page.locator(".netlab-workbench")
    with page.expect_file_chooser() as chooser:
        bench.get_by_role("button", name="Upload").click()
    chooser.value.set_files([nodes, arcs])
    expect(bench).to_contain_text("objective 9/2", timeout=30_000)
    bench.locator("textarea").first.fill("from,to,cost\nwell,town,lots")
    bench.get_by_role("button", name="Solve").click()
    expect(bench).to_contain_text("line 2", timeout=30_000)
    bench.locator("textarea").first.fill("from,to,cost\nwell,town,7")
    bench.get_by_role("button", name="Solve").click()
    expect(bench).to_contain_text("objective 21", timeout=30_000)
    bench.locator("input[type=text]").fill("mine.json")
    bench.get_by_role("button", name="Save").click()
    expect(bench).to_contain_text("Saved mine.json", timeout=30_000)
    snap(bench, "workbench-upload")
    assert nl.solve(nl.read(lab[2] / "mine.json")).objective == 21


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebook(page, lab, snap, path, tmp_path):
    run_notebook(page, lab, path.name)
    saved = [out for cell in nbformat.read(path, 4).cells for out in cell.get("outputs", [])]
    expected = sum("Interactive with" in out.get("data", {}).get("text/html", "") for out in saved)
    assert expected > 0
    expect(page.locator(WIDGETS)).to_have_count(expected, timeout=60_000)
    seconds = []
    for k, widget in enumerate(page.locator(WIDGETS).all()):
        widget.scroll_into_view_if_needed()
        snap(widget, f"{path.stem}-{k}")
        waiting = list(range(widget.locator(CONTROLS).count()))
        assert waiting
        for _ in range(2):  # "Back" and "Undo" have something to do only after another control
            for position in list(waiting):
                control = widget.locator(CONTROLS).nth(position)
                if (
                    not control.count()
                    or not control.is_visible()
                    or "Upload" in control.inner_text()
                ):
                    waiting.remove(position)
                elif control.is_enabled() and (took := operate(page, widget, control)) is not None:
                    waiting.remove(position)
                    seconds.append(took)
        stuck = [widget.locator(CONTROLS).nth(position) for position in waiting]
        assert not [c.evaluate("e => e.outerHTML") for c in stuck if c.is_enabled()], f"widget {k}"
        snap(widget, f"{path.stem}-{k}-after")
    if path.stem == "06_conjectures":
        use_workbench(page, lab, snap, tmp_path)
    assert page.locator(ERRORS).all_inner_texts() == []
    assert page.outside == []
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    times = f"median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s"
    print(f"{path.stem}: {len(seconds)} controls redraw in {times}")


def test_the_lab_opens_on_the_tour(page, lab):
    address, token, _ = lab
    page.goto(f"{address}/?token={token}")
    expect(page.locator(".jp-Notebook h1")).to_contain_text(
        "tour", ignore_case=True, timeout=60_000
    )


def test_the_site_reads_with_no_kernel_and_no_network(page, tmp_path):
    subprocess.run([sys.executable, ROOT / "tools" / "notebooks.py", "site", tmp_path], check=True)
    for path in NOTEBOOKS:
        page.goto((tmp_path / f"{path.stem}.html").as_uri())
        page.evaluate("new Promise(done => MathJax.Hub.Queue(done))")
        assert page.locator(".merror, .noError, .MathJax_Error").all_inner_texts() == []
        assert "$" not in "".join(page.locator(".jp-RenderedMarkdown p").all_inner_texts())
        assert page.locator("img").count() > 0
        for link in page.locator('a[href$=".html"]:not([href^=http])').all():
            assert (tmp_path / link.get_attribute("href")).exists()
    assert page.outside == []
