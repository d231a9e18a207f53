import html
import math
import re

import pandas as pd
import pytest

from tasep_app.paper import needs
from tasep_app.paper.figure import Claim
from tasep_app.paper.reproduce import FIGURES, reproduce
from tasep_core import Estimate
from tasep_core.theory.bulk import mean_field_of


@pytest.mark.parametrize(
    ("mean", "error", "verdict"),
    [
        (1.5, 0.2, "agrees"),
        (1.5, 0.3, "undecided"),
        (2.3, 0.2, "undecided"),
        (2.5, 0.2, "disagrees"),
        (1.5, math.nan, "undecided"),
    ],
)
def test_a_verdict_follows_from_the_value_and_its_error(mean, error, verdict):
    assert Claim("", "", Estimate(mean, error), 1, 2).verdict == verdict


def test_the_full_run_has_the_papers_statistics():
    for figure in FIGURES.values():
        for name, need in figure.needs(needs.Effort(quick=False, seed=1)).items():
            if isinstance(need, needs.Series):
                rate, time = (needs.events_per_second(need.parameters), need.count * need.samples * need.interval)
                assert need.count >= 500 or name.startswith("wall")
            else:
                rates = need.rates()
                rate, time = ((2 * mean_field_of(rates).current * (rates["L"] - 1) * rates["M"]).min(), need.duration)
            assert rate * time >= 4e7, name
            assert rate * need.burn_in >= 5e6 * (1 - 1e-12), name


@pytest.mark.slow
def test_the_quick_report_holds_every_figure_and_its_verdicts(tmp_path):
    page = reproduce([], tmp_path, True, None, None, False).read_text("utf-8")
    assert page.count('src="data:image/png') == 13
    assert page.count('href="data:text/csv') == 12
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert len(list(tmp_path.iterdir())) == 1 + 13 + 12

    rows = [re.findall(r"<td.*?>(.*?)</td>", html.unescape(row)) for row in page.split("<tr>")[2:]]
    disagreements = " ".join(row[1] for row in rows if row[5] == "disagrees")
    for known in ("N = LM/2", "ω^(−2/3)", "Poisson"):
        assert known in disagreements
    assert not [row for row in rows if row[5] == "disagrees" and re.search(">[3-8]<", row[0])]
    assert sum(row[5] == "agrees" for row in rows) > 0.7 * len(rows)

    cut = pd.read_csv(tmp_path / "figure-08.csv").query("series == 'density' and abs(x - 0.01) < 1e-9")
    assert abs(cut.y.item() - 0.989098) < 4 * math.hypot(cut.error.item(), 6.1e-5)


def test_a_stopped_report_resumes_and_gives_the_same_result(tmp_path, monkeypatch):
    run, calls = needs.Series.run, []

    def run_and_count(need, seeds):
        calls.append(seeds)
        if len(calls) == 5:
            raise KeyboardInterrupt
        return run(need, seeds)

    monkeypatch.setattr(needs.Series, "run", run_and_count)
    with pytest.raises(KeyboardInterrupt):
        reproduce([13], tmp_path / "stopped", True, 3, 1, False)
    with pytest.raises(ValueError, match="overwrite"):
        reproduce([13], tmp_path / "stopped", True, 4, 1, False)
    resumed = reproduce([13], tmp_path / "stopped", True, 3, 2, False)
    assert len(calls) == 8 + 1
    assert resumed.read_bytes() == reproduce([13], tmp_path / "whole", True, 3, 2, False).read_bytes()
    with pytest.raises(ValueError, match="overwrite"):
        reproduce([2], tmp_path / "whole", True, 3, 2, False)
