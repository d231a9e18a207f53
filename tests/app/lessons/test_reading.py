import math
import re
from html.parser import HTMLParser

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tasep_app.experiment.limits import Limits
from tasep_app.page.lessons import library, reading, text
from tasep_app.page.lessons.reading import is_lesson, read_lesson
from tasep_app.page.site import Site
from tasep_core import Parameters, Settings
from tests.support import ROOT

SAMPLE = (ROOT / "tests/formats/lesson-1.toml").read_text("utf-8")
MANUAL = (ROOT / "docs/teaching.md").read_text("utf-8")


def read(content):
    return read_lesson(content if isinstance(content, bytes) else content.encode(), "mine.toml", Limits())


def lesson(top="", scene=""):
    return f'version = 1\ntitle = "Mine"\n{top}\n[[scene]]\nbutton = "One"\n[[scene]]\nbutton = "Two"\n{scene}\n'


def test_the_manual_has_every_key_and_lesson_and_its_example_works():
    assert len(read(re.search(r"```toml\n(.*?)```", MANUAL, re.S)[1]).scenes) == 2
    assert [key for key in reading._LESSON_KEYS if f"| `{key}` |" not in MANUAL] == ["scene"]
    assert [name for name in library.built_in() if f"`?lesson={name}`" not in MANUAL] == []


def test_a_scene_takes_the_top_of_the_file_then_its_preset_link_and_settings():
    first, second = read(
        lesson(
            "settings = { L = 40, beta = 0.3 }\nspeed = 50\nshow = ['table']",
            'preset = "plain, LOW density"\nlink = "http://lab.test/?beta=0.4&N=7&tab=theory&lesson=fuel"\n'
            'settings = { N = 9, seed = 3, "α₀" = "0,25" }\nshow = "lattice, Profile"',
        )
    ).scenes
    assert (first.settings, first.speed, first.show) == (Settings(Parameters(beta=0.3, L=40)), 50, ("table",))
    assert second.settings == Settings(Parameters(0.25, 0.4, 9, math.inf), 3)
    assert (second.speed, second.tab, second.show) == (50, "theory", ("lattice", "profile"))


def test_a_scene_can_have_a_layout():
    scene = read(lesson(scene='settings = { tracks = "60,30:0.2/40", footprint = 3 }')).scenes[1]
    layout = scene.settings.parameters.layout
    assert ([track.L for track in layout.tracks], layout.tracks[0].speeds[29], layout.footprint) == ([60, 40], 0.2, 3)


@pytest.mark.parametrize(
    "content",
    [
        SAMPLE.encode("utf-8-sig"),
        SAMPLE.encode("utf-16"),
        SAMPLE.replace("\n", "\r\n"),
        SAMPLE.replace("\n", "\r"),
        SAMPLE.replace(" = ", "\xa0=\xa0"),
        SAMPLE.replace("title", "Title").replace("[[scene]]", "[[Scene]]"),
        SAMPLE.replace("14.37", '"14,37"'),
    ],
    ids=range(7),
)
def test_a_file_may_be_saved_in_other_ways(content):
    assert vars(read(content)) == vars(read(SAMPLE))
    assert is_lesson(content if isinstance(content, bytes) else content.encode(), "mine.txt")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "version: it is missing"),
        ("version = 2\nnovelty = 1", "version: it is 2, and this TASEP Lab reads up to 1"),
        ("version = 1", "title: it is missing"),
        ('version = 1\ntitle = "x"\n[scene]\nbutton = "x"', "scene: A lesson has 1 to 20 scenes"),
        (lesson("question = “Why?”"), "at line 3, column 12). The line is 'question = “Why?”'"),
        (lesson("titel = 1"), "Unknown key 'titel'; the keys are version, title"),
        (lesson("choices = ['a', 'b']"), "question: it is missing"),
        (lesson("question = 'q'\nchoices = ['a', 'b']\nanswer = 1"), "answer: it must repeat one of the choices"),
        (lesson("hide = ['L']"), "hide: it takes alpha0, beta, N, V0, a, b; got 'L'"),
        (lesson("speed = -1"), "mine.toml: speed: speed must be"),
        (lesson(scene="hide = ['V0']"), "scene 2, hide must stand above the file's first [header]"),
        (lesson(scene="show = ['profil']"), "scene 2, show: it takes density"),
        (lesson(scene="paused = 'yes'"), "scene 2, paused: it must be true or false"),
        (lesson(scene="preset = 'Mine'"), 'scene 2, preset: it takes "Low density"'),
        (lesson(scene="settings = { beta = -1 }"), "scene 2, settings: beta must be"),
        (lesson(scene="settings = { beta = true }"), "scene 2, settings: beta must be a number"),
        (lesson(scene="settings = { T_bar = 5.000 }"), "scene 2, settings: T_bar"),
        (lesson(scene="settings = { gamma = 1 }"), "scene 2, settings: Unknown key 'gamma'"),
        (lesson(scene="settings = { L = 50000 }"), "scene 2, settings: Sorry, on this server"),
        (lesson(scene="[scene.settings]\nspeed = 5"), "scene 2, settings: speed is no setting"),
        (lesson(scene="events = true"), "scene 2, events: it needs one lattice of at most 30 sites"),
        (lesson(scene="lattice = 2"), "scene 2, lattice: lattice must be"),
        (lesson("hide = ['V0']", "show = ['plane']"), "scene 2, show: plane would give away the hidden V0"),
        (lesson("hide = ['V0']", "start = 'steady'"), "scene 2, start: steady would give away"),
        (lesson("hide = ['V0']", "tab = 'theory'"), "scene 2, tab: theory would give away"),
        (lesson("hide = ['N']", "numbers = ['entry_rate']"), "scene 2, numbers: entry_rate would give away"),
        (lesson("hide = ['a']\ncontrols = ['a']"), "mine.toml: controls: a would give away"),
        ("x = " + "[" * 20_000, "nests too deeply"),
        ("#" * 70_000, "at most 64 KiB"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_mistake_is_named_with_its_file_and_key(content, message):
    with pytest.raises(ValueError, match=r"^mine\.toml: ") as error:
        read(content)
    assert message in str(error.value)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from(reading._LESSON_KEYS),
    st.sampled_from(["1", "-2.5", "nan", "true", '""', '"x"', "[]", "[1, [2]]", "{}", "{ L = {} }", "2026-01-01"]),
    st.booleans(),
)
def test_no_value_gets_any_other_error(key, value, in_scene):
    try:
        assert read(lesson(**{"scene" if in_scene else "top": f"{key} = {value}"})).title == "Mine"
    except ValueError as error:
        assert key in str(error)


def test_text_has_markdown_and_no_markup_of_its_own():
    found = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, dict(attributes).get("href")))
    source = """**Bold** <script>x</script> <img src=x onerror=x> `<b>` [a](javascript:x) [b](data:image/png;base64,x)
    [c](JAVA&#115;cript:x) <vbscript:x> [d](https://example.org/"x) ![e](picture.png) mean field"""
    parser.feed(html := text.paragraphs(source))
    assert found == [("p", None), ("strong", None), ("code", None), ("a", "https://example.org/%22x"), ("span", None)]
    assert "&lt;script&gt;" in html


def test_a_folder_comes_first_in_the_order_of_its_numbers_and_may_replace_a_lesson(tmp_path):
    for name in ("10-My Lesson.TOML", "2-fuel.toml", "notes.txt", "._2-fuel.toml"):
        (tmp_path / name).write_text(lesson() if name[0].isdigit() else "?")
    lessons = library.with_folder(tmp_path, Limits())
    assert list(lessons)[:4] == ["fuel", "my-lesson", "tour", "phases"]
    assert lessons["fuel"].title == "Mine"


def test_a_bad_folder_stops_the_server_from_starting(tmp_path):
    with pytest.raises(ValueError, match="must hold 1 to 200 lessons"):
        Site.check(Settings(), Limits(), tmp_path)
    with pytest.raises(ValueError, match=r"Cannot read .*missing"):
        Site.check(Settings(), Limits(), tmp_path / "missing")
    (tmp_path / "a.toml").write_text(lesson(scene="tab = 'x'"))
    with pytest.raises(ValueError, match=r"a\.toml: scene 2, tab: it takes live"):
        Site.check(Settings(), Limits(), tmp_path)
