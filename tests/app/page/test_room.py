"""A presenter, followers and students in one process, with stand-ins for their browsers."""

import asyncio
import base64
import gc
import gzip
import json
import struct
import weakref
from urllib.parse import parse_qsl

import numpy as np
import pytest

from tasep_app import Experiment, components
from tasep_app.experiment.limits import Limits
from tasep_app.page.address import read_address
from tasep_app.page.dashboard import Dashboard
from tasep_app.page.kept import kept_text, read_kept
from tasep_app.page.lessons.lesson import LessonFile
from tasep_app.page.lessons.library import built_in
from tasep_app.page.lessons.player import LOADED
from tasep_app.page.lessons.reading import read_lesson
from tasep_app.page.tabs import TABS
from tasep_app.plots.blueprints import blueprint
from tasep_app.plots.palette import QUANTITIES
from tasep_app.rooms.rooms import Rooms
from tasep_app.rooms.venue import Arrival, Venue
from tasep_app.streaming.audience import SharedView
from tasep_app.streaming.view import View, pack
from tasep_core import Parameters, Settings
from tests.support import wait_until

LESSON = b"""
version = 1
title = "Mine"
question = "Which?"
choices = ["This", "That"]
answer = "That"
explanation = "Because of the SECRET."
hide = ["V0"]
settings = { V0 = 14.37, L = 30 }
[[scene]]
button = "One"
"""
PRESENTER = 1


def page(venue, member, query="L=30", room=None):
    link = read_address(parse_qsl(query), Settings(), Limits(), TABS, QUANTITIES, built_in())[0]
    ex = Experiment(link.settings.parameters, link.settings.seed, served=True)
    dashboard = Dashboard(ex, link, arrival=Arrival(venue, member, room))
    dashboard.attendance.begin()
    return dashboard.attendance


def presenter():
    presenting = page(venue := Venue(Rooms()), PRESENTER)
    presenting.open_room()
    return venue, presenting


def unpacked(data):
    length = struct.unpack_from("<I", data)[0]

    def array(value):
        start = 4 + length + value.get("offset", 0)
        return data[start : start + value["size"] * value["$array"]] if "$array" in value else value

    return json.loads(data[4 : 4 + length], object_hook=array)


class Follower:
    def __init__(self, venue, room, member):
        self.member, self.heard, self.dismissal, self.stage = member, b"", None, venue.stages[room.code]()
        self.stage.admit(self)

    def send(self, message):
        data = message.encode() if isinstance(message, str) else message
        self.heard += data if self.heard else gzip.decompress(data)

    def dismiss(self, reason=""):
        self.dismissal = reason
        self.stage.release(self)

    def command(self, component, do, **arguments):
        views = {(key := component.component_key): [key, True]}
        message = {"page": "p", "seen": 0, "number": 1, "views": views, "hidden": False}
        self.stage.receive(self, message | {"view": key, "do": do, "with": arguments})


def parts(presenting, kind):
    return [it for it in presenting.experiment.display.components.values() if type(it).__name__ == kind]


def test_the_answer_leaves_the_server_only_when_it_is_revealed():
    async def scenario():
        venue, presenting = presenter()
        room, player = presenting.room, presenting.visit.player
        player.begin(LOADED, LessonFile(LESSON, read_lesson(LESSON, "mine.toml", Limits())))
        venue.tick()
        follower, student = Follower(venue, room, 2), page(venue, 3, "role=copy", room)
        follower.command(*parts(presenting, "Ballot"), "vote", name="0")
        student.visit.player.answer("That", True)
        for shell in parts(presenting, "Shell"):  # the presenter's own has the lesson's file, beside its address
            if not shell._following:
                shell.do_open(None, None, None)
                await asyncio.to_thread(wait_until, lambda shell=shell: shell._address.entry)
                follower.command(shell, "tab", name="live")
        venue.tick()
        await asyncio.sleep(0.1)
        state = student.visit.state
        assert presenting.poll.tally() == {"This": 1, "That": 1}
        assert student.visit.player.hidden == {"V0"} and not state.explained and state.lesson_file.content == b""
        assert b"Which?" in follower.heard
        assert [
            word for word in (b"SECRET", b"answer is", b"14.37", base64.b64encode(LESSON)) if word in follower.heard
        ] == []

        reloaded = page(venue, 3, student.visit.link().to_query(), room)
        forged = json.dumps(json.loads(kept_text(state)) | {"explained": True, "prediction": None})
        reloaded.visit.state = read_kept(reloaded.visit.opened_with, forged, Limits())
        again = reloaded.visit.player
        assert (again.lesson.title, again.prediction, again.explained) == ("Mine", "That", False)

        player.answer(None, True)
        reloaded.refresh()
        await asyncio.sleep(0.1)
        assert b"SECRET" in follower.heard and again.explained
        follower.command(*parts(presenting, "Ballot"), "vote", name="1")
        again.answer("This", True)
        assert room.polls.value.copy().popitem()[1].votes == {2: "This", 3: "That"} and again.prediction == "That"

    asyncio.run(scenario())


def test_a_student_cannot_read_the_answer_in_another_tab_but_a_stranger_can():
    def explains(member):
        player = page(venue, member, "lesson=five").visit.player
        player.answer("Once", True)
        return player.explained

    venue, presenting = presenter()
    presenting.visit.player.begin("five")
    presenting.room.note_presence(student := 2, following=True)
    assert [explains(member) for member in (student, 3, PRESENTER)] == [False, True, True]
    presenting.visit.player.answer(None, True)
    assert explains(student)
    presenting.visit.player.answer(None, False)
    assert not explains(student)
    presenting.end_room()
    assert explains(student)


def test_only_the_presenter_steers_and_a_reload_takes_the_room_over():
    async def scenario():
        venue, presenting = presenter()
        room, ex, address = presenting.room, presenting.experiment, presenting.visit.link().to_query()
        follower, before = Follower(venue, room, 2), presenting.visit.state
        for shell in parts(presenting, "Shell"):
            follower.command(shell, "act", action="play")
            follower.command(shell, "tab", name="theory")
        for plane in parts(presenting, "PhasePlane"):
            follower.command(plane, "click", x=0.1, y=0.1)
        assert len(parts(presenting, "Shell")) == 2 and presenting.visit.state == before

        ex.beta = 0.0625
        venue.tick()
        await asyncio.sleep(0.1)
        assert b'"0.0625"' in follower.heard
        assert page(venue, 2, "role=copy", room).visit.state == presenting.visit.state
        assert not page(venue, 2, address, room).presents

        presenting.close()
        venue.tick()
        assert follower.dismissal is None
        back = page(venue, PRESENTER, address, room)
        venue.tick()
        assert back.presents and follower.dismissal == ""
        gone, follower = weakref.ref(ex), Follower(venue, room, 2)
        back.end_room()
        assert follower.dismissal == "This room has ended." and venue.stages == {}
        assert "room" not in back.visit.link().keys
        return gone

    gone = asyncio.run(scenario())

    def is_collected():
        gc.collect()
        return gone() is None

    wait_until(is_collected)  # a plot that is still being rendered in the background holds on to it


@pytest.mark.slow
def test_a_follower_who_missed_updates_ends_with_the_same_picture():
    def apply(picture, operations):
        for operation, name, argument in operations:
            if operation == "rows":
                earlier = b"" if argument["fresh"] else picture["rows"]
                picture["rows"] = (earlier + argument["rows"])[-np.prod(argument["shape"]) :]
            elif operation == "set":
                picture |= {(name, key): value for key, value in argument.items()}
            else:
                picture[operation, name] = argument

    ex = Experiment(Parameters(L=20), seed=1, speed=100)
    for component in (components.Kymograph(ex), components.Profile(ex)):
        blueprint(component.chart)
        own, shared, expected = View(component), SharedView(component), {}
        lagging = {stride: [{}, 0] for stride in (1, 7, 350)}
        for shared.number in range(1, 351):
            ex.advance(10)
            if shared.number == 20:
                ex.beta *= 1.5
            component.draw(own)
            component.draw(shared)
            apply(expected, unpacked(pack(own.operations)))
            own.operations = []
            for stride, (picture, had) in lagging.items():
                if shared.number % stride == 0:
                    apply(picture, unpacked(shared.since(had)))
                    lagging[stride][1] = shared.number
                    assert picture == expected
        assert ("plot", component.chart.name) in expected
