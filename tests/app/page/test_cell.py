"""A cell in an experiment and in the page's state."""

import hashlib
import io
import json
import math
from dataclasses import replace
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest

from tasep_app import Experiment, components
from tasep_app.experiment.cell_editing import add_genes, largest_example, open_cell
from tasep_app.experiment.gene_results import PIN, gene_results
from tasep_app.experiment.limits import NO_LIMITS, Limits
from tasep_app.page.kept import kept_text, read_kept
from tasep_app.page.lessons.library import built_in
from tasep_app.page.link import Link, read_link
from tasep_app.page.share import left_out
from tasep_app.page.tabs import TABS
from tasep_app.page.visit import Visit
from tasep_app.streaming.view import View
from tasep_core import Settings, Simulation, starting_state
from tasep_core.genes import GFP, back_translate, codon_table, example_cell
from tasep_core.genes.example import NAMED_CELLS, named_cell
from tasep_core.io.packed_layouts import packed, unpacked_layout
from tasep_core.io.track_files import read_tracks

SMALL = named_cell("example-cell-50")
TRANSGENE = read_tracks(back_translate(GFP), "GFP, common codons", codon_table()).value


def visit_with(p, limits=NO_LIMITS):
    visit = Visit(Experiment(seed=1, limits=limits), Link(), TABS, built_in())
    visit.begin_gesture()
    open_cell(visit.experiment, p)
    visit.begin_gesture()
    return visit, visit.experiment


def reopened(visit, limits=NO_LIMITS):
    link, notice = read_link(parse_qsl(visit.link().to_query()), Settings(), limits, {"tab": TABS})
    assert not notice
    return read_kept(link, kept_text(visit.state), limits)


def texts(table):
    table.draw(view := View(table))
    return {name.split('"')[1]: x["textContent"] for _, name, x in view.operations if "textContent" in x}, view


def test_the_genes_numbers_and_profile_are_those_of_the_simulation():
    _, ex = visit_with(example_cell(60, 10_500, 40))
    frame, run = ex.advance(8), Simulation(ex.parameters, 1, start=starting_state(ex.parameters, "steady"))
    run.advance(8 - frame.report.span)
    before, occupied = run.detailed_totals, run.one_track(ex.track)[1]
    run.advance(frame.report.span)
    saved = pd.read_csv(io.BytesIO(gene_results(ex).as_csv()))
    assert saved.current.to_numpy() == pytest.approx((run.detailed_totals.current - before.current) / saved.span_s[0])
    profile = (run.one_track(ex.track)[1] - occupied).mean(axis=0) / frame.long_run_span
    assert frame.shown(frame.track_long_run) == pytest.approx(profile) and profile.any()
    assert (frame.track_occupancy[ex.track] == run.one_track(ex.track)[0]).all()
    drawn = components.OutputPlot(ex).drawing().series["genes"]
    assert drawn.y == pytest.approx(saved.current) and drawn.x == pytest.approx(saved.initiation_rate)
    ex.track = 3
    assert ex.frame.sites_shown == ex.parameters.tracks[3].L and ex.frame.report.span == frame.report.span
    assert ex.advance(50).has_long_run
    ex.track = 4
    assert not ex.advance(1).has_long_run, "each gene's profile begins when it is chosen"


def test_a_pin_shows_the_genes_that_a_starved_trna_costs():
    _, ex = visit_with(SMALL)
    add_genes(ex, read_tracks("ATG" + "TTA" * 15 + "GCT" * 30 + "TAA", "needy", codon_table()).value, 4, 2)
    ex.advance(4000)
    ex.pin(PIN, gene_results(ex).as_pin())
    ex.seed = 2
    ex.advance(4000)
    assert abs(gene_results(ex).overall_change()) < 0.03 and not gene_results(ex).losers(3)
    ex.N = SMALL.N // 2  # all genes lose alike
    ex.advance(4000)
    assert gene_results(ex).overall_change() < -0.4 and not gene_results(ex).losers(3)
    ex.N = SMALL.N
    ex.editor.set_supply("Leu-TAA", 0.1)
    ex.advance(4000)
    results = gene_results(ex)
    assert results.overall_change() < -0.2 and [results.columns["name"][n] for n in results.losers(1)] == ["needy"]
    assert results.columns["change"] == pytest.approx(results.columns["current"] / ex.pins[PIN].y - 1)


def test_the_table_sorts_searches_and_chooses():
    tracks = [replace(SMALL.tracks[0], name="<b>=1"), *SMALL.tracks[1:]]
    _, ex = visit_with(replace(SMALL, layout=replace(SMALL.layout, tracks=tracks)))
    ex.advance(100)
    table = components.GeneTable(ex)
    table.do_sort(None, "length")
    shown, view = texts(table)
    assert [int(shown[f"length-{row}"]) for row in range(8)] == sorted((t.L for t in tracks), reverse=True)[:8]
    table.do_choose(view, "2")
    assert tracks[ex.track].name == shown["name-1"]
    table.search.value_input = " <B"
    shown, _ = texts(table)
    assert (shown["rows"], shown["name-0"]) == ("1–1 of 1", "<b>=1")


def test_the_example_goes_into_a_link_with_its_changes_and_undo_takes_them_back():
    visit, ex = visit_with(named_cell(largest_example(Limits())), Limits())
    assert (visit.tab, visit.offered_tabs) == ("cell", ["cell", "learn"])
    add_genes(ex, TRANSGENE, 8, 5)
    ex.editor.set_supply("Leu-TAA", 0.1)
    assert not left_out(visit) and reopened(visit, Limits()).link.settings == ex.settings
    visit.undo()
    assert ex.parameters == SMALL
    visit.undo()
    assert (ex.layout, visit.tab) == (None, "live")


def test_a_loaded_cell_and_its_pin_survive_a_reload_and_share_says_what_is_missing():
    visit, ex = visit_with(example_cell(60, 10_500, 40))
    ex.track = 59
    ex.advance(5)
    ex.pin(PIN, gene_results(ex).as_pin())
    other = Visit(Experiment(), Link(), TABS, built_in())
    other.state = reopened(visit)
    assert (other.experiment.settings, other.experiment.track) == (ex.settings, 59)
    assert np.array_equal(other.experiment.pins[PIN].y, ex.pins[PIN].y) and len(kept_text(visit.state)) < 25_000
    assert "cell’s genes" in left_out(visit) and "two files" in left_out(visit)
    with pytest.raises(ValueError, match="--max-sites 3000000"):
        reopened(visit, Limits())


def test_a_servers_limit_holds_and_its_advice_is_enough():
    with pytest.raises(ValueError, match=r"--max-sites (\d+)") as refusal:
        visit_with(cell := named_cell("example-cell-300"), Limits())
    advised = Limits(int(str(refusal.value).split("--max-sites ")[1].split(".")[0]))
    assert visit_with(cell, advised)[1].parameters == cell and largest_example(advised) == "example-cell-300"
    assert "--max-sites" in read_link([("tracks", "example-cell")], Settings(), Limits(), {})[1]


def test_a_spoilt_packed_layout_is_refused():
    content = json.loads(json.dumps(packed(SMALL.layout)))
    assert unpacked_layout(content) == SMALL.layout
    with pytest.raises(ValueError, match="missing"):
        unpacked_layout(content | {"sites": content["sites"][:400]})


def test_a_cells_sliders_reach_its_values():
    ex = Experiment(seed=1)
    control = components.Controls(ex).by_name["N"]
    open_cell(ex, replace(SMALL, N=200_000))
    control.edit({"number": 1, "stop": control.shown["stop"] + 1})
    assert 200_000 < ex.N <= 210_000


@pytest.mark.parametrize(("key", "checksum"), list(zip(NAMED_CELLS, ["2f4bad62", "9ede87a5", "35e431fd"], strict=True)))
def test_the_cells_that_links_name_never_change(key, checksum):
    genes = [(t.name, t.copies, t.labels, round(math.log(t.entry), 6)) for t in named_cell(key).tracks]
    assert hashlib.sha256(repr(genes).encode()).hexdigest()[:8] == checksum
