"""A script that reads release 1.0's downloads finds the same columns, with the same meaning, in today's."""

import io
from pathlib import Path

import pandas as pd
from pandas.testing import assert_frame_equal

from tasep_app import Experiment
from tasep_app.experiment.exports import profile_csv, time_series_csv
from tasep_core import Parameters

HERE = Path(__file__).parent


def released_and_present(name, export):
    ex = Experiment(Parameters(0.6, 0.2, 12, 3, 0.02, 5, 50, L=12), seed=7, start="full", speed=100)
    released, present = pd.read_csv(HERE / name), pd.read_csv(io.BytesIO(export(ex.advance(100))))
    return released.drop(columns="tasep_lab_version"), present[released.columns].drop(columns="tasep_lab_version")


def test_the_profile():
    released, present = released_and_present("page-profile-1.csv", profile_csv)
    # Release 1.0 began the recent average from theory, and how much an average leaves out depends on the frames.
    averages = ["recent_density", "recent_span_s", "long_run_density", "long_run_span_s"]
    assert_frame_equal(present.drop(columns=averages), released.drop(columns=averages), check_dtype=False)


def test_the_time_series():
    released, present = released_and_present("page-time-series-1.csv", time_series_csv)
    assert_frame_equal(present.tail(len(released)).reset_index(drop=True), released, check_dtype=False)
