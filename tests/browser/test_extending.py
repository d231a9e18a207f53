"""The manual's examples, under `panel serve` and in a real JupyterLab."""

import re
import sys

import nbformat
import numpy as np
from playwright.sync_api import expect

from benchmarks.rig import server
from tasep_core import Parameters, Simulation, starting_state
from tasep_core.theory import mean_field_profile
from tests.browser.driver import numbers, rows_of
from tests.browser.proxies import jupyter
from tests.support import ROOT

EXPERIMENT, OWN_PAGE, OBSERVABLE, PLOTS = re.findall(
    r"```python\n(.*?)```", (ROOT / "docs/extending.md").read_text("utf-8"), re.S
)


# The inner callback is added late, so it runs after the one that takes in the page's first message.
SLOW_TO_LOAD = """
import time
import panel as pn
from tasep_app import Experiment, components
components.Readouts(Experiment(seed=1)).servable()
pn.state.onload(lambda: time.sleep(0.5) or pn.state.onload(lambda: time.sleep(0.5)))
"""


def panel_serve(folder, **pages):
    """Stock `panel serve`, with its pool of threads."""
    for name, source in pages.items():
        (folder / f"{name}.py").write_text(source, "utf-8")
    flags = "--address", "127.0.0.1", "--liveness", "--num-threads", "2"
    command = [sys.executable, "-m", "panel", "serve", *map(str, folder.glob("*.py")), *flags]
    return server(command=command, health="liveness")


def test_the_examples_without_a_page_run(capsys):
    for example in (EXPERIMENT, PLOTS):
        exec(example, {})
    assert capsys.readouterr().out == "LD\n"


def test_panel_serves_a_page_of_ones_own_and_an_added_observable_and_tab(visit, tmp_path):
    with panel_serve(tmp_path, mine=OWN_PAGE, jams=OBSERVABLE) as inner:
        lab = visit(url=f"http://localhost:{inner.port}/mine")
        lab.page.get_by_role("slider").first.press("ArrowRight")
        lab.wait_until_drawn("profile", "mean_field", mean_field_profile(Parameters(beta=0.051)))
        lab.type("N", "3e2")
        lab.wait_until_drawn("profile", "mean_field", mean_field_profile(Parameters(beta=0.051, N=300)))
        lab.page.close()

        lab, p = visit("?seed=2&L=60&N=50", url=f"http://localhost:{inner.port}/jams"), Parameters(L=60, N=50)
        lab.run_from_the_start(steps=2)
        rows, run, jams = (
            rows_of(lab.download("Download", "Time series (CSV)")),
            Simulation(p, 2, start=starting_state(p, "steady")),
            [],
        )
        for time in numbers(rows, "time_s"):
            run.advance(time - run.time)
            jams.append(np.count_nonzero(np.diff(run.occupancy) == 1))
        assert numbers(rows, "jams").tolist() == jams
        lab.card("Jams")
        lab.wait_until_drawn("jams", "run", jams)
        lab.click("Play")
        expect(lab.readout("jams-measured")).to_have_text(re.compile(r"^[\d.]+ ± [\d.]+$"))
        lab.tab("Gaps")
        lab.wait_for(
            lambda: lab.page.evaluate("[...Bokeh.documents[0].all_models].some((model) => model.type === 'Quad')")
        )
        expect(lab.button("Simulate points")).to_be_hidden()
        assert "Traceback" not in (log := inner.log.read_text()), log


def test_a_page_starts_when_its_loading_ends_late_on_one_of_panels_threads(visit, tmp_path):
    with panel_serve(tmp_path, slow=SLOW_TO_LOAD) as inner:
        visit(url=f"http://localhost:{inner.port}/slow")  # it waits until the run moves
        assert "Traceback" not in (log := inner.log.read_text()), log


def test_a_notebook_runs_them_live_over_the_kernels_connection(visit, tmp_path):
    cells = [
        "import psutil\nfrom tasep_app import components, dashboard\n"
        "ports = lambda: sum(c.status == 'LISTEN' for c in psutil.Process().net_connections())\nusual = ports()",
        "page = dashboard(seed=1)\nex = page.experiment\npage",
        "print('β is', ex.beta, 'ports:', ports() - usual)\nex.N = 600",
        "before = ex.frame.time",
        "print('moved:', ex.frame.time > before)",
        "components.Readouts(ex)",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "live.ipynb")
    with jupyter("jupyterlab", tmp_path, "secret") as port:
        address = f"http://127.0.0.1:{port}/user/ada/"
        lab = visit(
            "lab/tree/live.ipynb?token=secret", url=address, wait=False, viewport={"width": 1500, "height": 1400}
        )
        expect(lab.page.get_by_text("| Idle")).to_be_visible(timeout=90_000)

        def command(name, cell):
            lab.page.evaluate(
                """async ([name, cell]) => {
                    jupyterapp.shell.currentWidget.content.activeCellIndex = cell
                    await jupyterapp.commands.execute(name)
                }""",
                [f"notebook:{name}", cell],
            )

        command("run-cell", 0)
        command("run-cell", 1)
        lab.wait_until_running()
        command("run-cell", 1)  # this replaces the output that held Panel's scripts
        lab.wait_until_running()
        lab.page.evaluate("jupyterapp.commands.execute('docmanager:save')")
        lab.page.reload()
        expect(lab.readout("time")).to_be_visible(timeout=90_000)
        lab.wait_until_running()
        lab.type("beta", "0.03")
        lab.wait_until_drawn("profile", "mean_field", mean_field_profile(Parameters(beta=0.03)))
        command("run-cell", 2)
        expect(lab.page.get_by_text("β is 0.03 ports: 0")).to_be_attached()
        expect(lab.field("N")).to_have_value("600")
        lab.wait_until_running()

        command("clear-cell-output", 1)

        def stands_still():
            command("run-cell", 3)
            lab.page.wait_for_timeout(500)
            command("run-cell", 4)
            return lab.page.get_by_text("moved: False").count()

        lab.wait_for(stands_still)
        command("run-cell", 5)
        lab.wait_until_running()
