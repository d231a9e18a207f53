"""The stream, with a stand-in for the browser."""

import asyncio
import json
import struct

import pytest
from tornado.websocket import WebSocketClosedError

from tasep_app import Experiment, components
from tasep_app.components.readouts.readouts import Clock
from tasep_app.experiment.workers import Workers
from tasep_app.streaming.view import pack
from tasep_core import Parameters


class Page:
    def __init__(self, component, name="one"):
        self.component, self.name, self.messages = component, name, []
        component.send = self.receive

    def receive(self, data):
        message = json.loads(data[4 : 4 + struct.unpack_from("<I", data)[0]])
        if message["page"] == self.name:
            self.messages.append(message)

    def say(self, **message):
        self.component.stream.receive(self.component, {"page": self.name, "seen": len(self.messages), **message})

    def look(self, hidden=False):
        self.say(number=1, views={"v": [self.component.component_key, True]}, hidden=hidden)


async def until_idle():
    await asyncio.sleep(0)
    await asyncio.wait_for(asyncio.gather(*asyncio.all_tasks() - {asyncio.current_task()}), 60)


def test_a_run_waits_for_receipts_and_stops_for_a_hidden_page():
    async def scenario():
        ex = Experiment(Parameters(L=20), seed=1)
        page = Page(Clock(ex))
        page.look()
        await until_idle()
        stalled_at = ex.frame.time
        assert stalled_at > 0 and len(page.messages) == 3
        page.say()
        await until_idle()
        assert ex.frame.time > stalled_at and len(page.messages) == 6
        page.look(hidden=True)
        await until_idle()
        assert len(page.messages) == 7, "only the answer"
        ex.seed = 2
        assert ex.frame.time == 0, "with nobody watching, a change takes effect at once"

    asyncio.run(scenario())


class Thronged(Workers):
    crowded = thronged = True

    def frame_interval(self):
        return 1000.0


def test_in_a_throng_a_moved_slider_brings_the_next_frame_at_once():
    async def scenario():
        ex = Experiment(Parameters(L=20), seed=1, workers=(workers := Thronged(1)))
        page = Page(Clock(ex))
        first = ex.frame
        page.look()
        while ex.frame is first:
            await asyncio.sleep(0.01)
        await asyncio.sleep(0.01)
        before, page.messages[:] = ex.frame.time, []
        ex.beta = 0.5  # as a slider does
        while not page.messages:
            await asyncio.sleep(0.01)
        assert len(page.messages) == 1
        assert ex.frame.time > before and ex.frame.settings.parameters.beta == 0.5
        workers.close()

    asyncio.run(asyncio.wait_for(scenario(), 30))


def test_in_a_crowd_other_work_need_not_wait_for_all_frames_that_are_due():
    async def scenario():
        workers, order = Thronged(1), []

        async def frame():
            await workers.turn_for_frame()
            order.append("frame")

        async def slider():
            for _ in range(4):
                await asyncio.sleep(0)
            order.append("slider")

        await asyncio.gather(*(frame() for _ in range(20)), slider())
        workers.close()
        return order

    order = asyncio.run(scenario())
    assert len(order) == 21 and order.index("slider") <= 4


@pytest.mark.parametrize(
    "message",
    [
        {"seen": "x"},
        {"seen": 1e999},
        {"views": [1]},
        {"view": "v", "do": "__init__", "with": {}},
        {"view": "v", "do": "click", "with": {"x": 0.1}},
        {"view": "v", "do": "click", "with": {"x": 0.1, "y": "far"}},
        {"view": "v", "do": "click", "with": {"x": [0.1], "y": 0.1}},
        {"view": "v", "do": "zoom", "with": {"limits": [[0, 1e999], [0, 1]]}},
        {"view": "v", "do": "key", "with": {"key": ["ArrowUp"], "shift": False}},
    ],
)
def test_a_message_that_the_page_never_sends_changes_nothing(message):
    async def scenario():
        ex = Experiment(Parameters(L=20), seed=1, running=False)
        page, before = Page(components.PhasePlane(ex)), ex.settings
        page.look()
        page.say(**message)
        await until_idle()
        assert (ex.settings, ex.running) == (before, False)
        page.say(number=2, view="v", do="click", **{"with": {"x": 0.1, "y": 0.2}})
        assert ex.beta == 0.2

    asyncio.run(scenario())


def test_a_fault_in_a_command_is_told_to_the_visitor_and_placed_in_the_log(caplog):
    class Faulty(Clock):
        def do_it(self, view):
            return view.lacking

    async def scenario():
        page = Page(Faulty(ex := Experiment(Parameters(L=20), seed=1, running=False)))
        page.look()
        page.say(number=2, view="v", do="it", **{"with": {}})
        await until_idle()
        return ex.notice, page.messages[-1]["answer"]

    assert asyncio.run(scenario()) == ("That did not work. The server's log says why.", 2)
    assert "test_stream.py:" in caplog.text and "lacking" in caplog.text


@pytest.mark.parametrize("host_has_a_handler", [False, True])
def test_on_any_server_a_write_to_a_closed_page_is_not_reported_and_other_faults_are(caplog, host_has_a_handler):
    handled = []

    async def scenario():
        loop = asyncio.get_running_loop()
        if host_has_a_handler:
            loop.set_exception_handler(lambda _, context: handled.append(context["exception"]))
        handlers = []
        for _ in range(2):
            Page(Clock(Experiment(Parameters(L=20), seed=1, running=False))).look()
            handlers.append(loop.get_exception_handler())
        assert handlers[0] is handlers[1], "visitors do not pile them up"
        await until_idle()
        for error in (WebSocketClosedError(), ZeroDivisionError()):
            loop.create_future().set_exception(error)  # nobody awaits it

    asyncio.run(scenario())
    logged = [record.exc_info[1] for record in caplog.records if record.name == "asyncio"]
    assert [type(error) for error in (handled if host_has_a_handler else logged)] == [ZeroDivisionError]


def test_the_last_message_is_followed_by_one_that_pushes_it_out_of_panels_queue():
    async def scenario():
        page, sent = Page(Clock(Experiment(Parameters(L=20), seed=1, running=False))), []
        page.component.send = sent.append
        page.look()
        await until_idle()
        await asyncio.sleep(0.35)  # timers fire in order, however busy the machine is
        return sent

    assert asyncio.run(scenario())[-1] == pack({"page": None})
