import json
import math

import pytest

from tasep_core import Parameters, Settings, load_settings
from tasep_core.settings import read_query, read_settings

CLEAN = Settings(Parameters(alpha0=0.08, beta=0.04, N=600, V0=math.inf), seed=1)
VERSION_1 = '{"version": 1, "parameters": {"alpha0": 0.08, "beta": 0.04, "N": 600, "V0": "inf"}, "seed": 1}'
TYPED = """{"Version": "1", "PARAMETERS": {"α₀": "0,08", " Beta ": "4e-2", "n": "600", "v0": "∞",
            "T-bar": 5000.0}, "Seed": "1"}\r\n"""


@pytest.mark.parametrize("text", [VERSION_1, TYPED, VERSION_1.replace('"inf"', "Infinity")])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_files_as_people_save_them_give_the_clean_result(text, encoding):
    assert read_settings(text.encode(encoding)) == CLEAN


def test_settings_survive_a_file_and_a_link():
    settings = Settings(Parameters(1 / 3, 1e-7, math.inf, 1e15, a=2.125, M=3), 2**63 - 1, "full")
    assert json.loads(settings.to_json())["version"] == 1
    assert read_settings(settings.to_json().encode()) == settings
    assert read_query(settings.to_query(), Settings()) == (settings, [])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{"parameters": {"gamma": 1}}', "Unknown key 'gamma'"),
        (b'{"sead": 1}', "Unknown key 'sead'"),
        (b'{"parameters": {"T_bar": "5,000"}}', "T_bar = '5,000' is ambiguous"),
        (b'{"parameters": {"T_bar": 5.000}}', "T_bar = '5.000' is ambiguous"),
        (b'{"parameters": {"beta": 1, "BETA": 2}}', "beta is given twice"),
        (b'{"parameters": {"beta": NaN}}', "beta must be"),
        (b'{"parameters": {"V0": 1e999}}', "V0 must be"),
        (b'{"parameters": {"beta": null}}', "beta must be"),
        (b'{"parameters": [1]}', "must be a JSON object"),
        (b'{"parameters": {"beta": 0,04}}', "not JSON at line 1"),
        (b'{"version": 2}', "format version 2"),
        (b'{"start": "\xe9"}', "save the file as UTF-8"),
        (b"", "is empty"),
        (b" \r\n", "is empty"),
        (b'{"beta": 1}', 'go inside "parameters"'),
        (b'{"parameters": {"beta": "1/20"}}', "got '1/20'. Write plain digits"),
        pytest.param(b"[" * 60_000, "nests too deeply", id="deep"),
        pytest.param(b" " * 70_000, "at most 64 KiB", id="large"),
    ],
)
def test_a_bad_file_gets_a_message_that_names_the_cause(tmp_path, content, message):
    (tmp_path / "s.json").write_bytes(content)
    with pytest.raises(ValueError, match=f"s.json: .*{message}"):
        load_settings(tmp_path / "s.json")


def test_a_link_keeps_what_is_good_and_names_the_rest():
    settings, problems = read_query("ALPHA0=0,08&beta=-1&V0=1e+3&colour=red&L=1000000&M=1000", Settings())
    assert settings.parameters == Parameters(alpha0=0.08, V0=1000)
    assert [p.split()[0] for p in problems] == ["beta", "Unknown", "L"]


def test_an_oversized_link_is_refused_whole():
    settings, problems = read_query("beta=1&" * 1000, Settings())
    assert settings == Settings()
    assert "at most 2000 characters" in problems[0]
