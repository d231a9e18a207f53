"""The password, under a prefix and across two processes."""

import time
from urllib.parse import urljoin

import pytest
from bokeh.util.token import get_token_payload
from tornado.httputil import HTTPHeaders, HTTPServerRequest, RequestStartLine
from tornado.web import Application, RequestHandler

from tasep_app.server.hosting import Hosting
from tasep_app.server.login import LoginHandler, is_logged_in
from tests.app.server.clients import Browser, stock_server

PASSWORD = "sésame ouvre "  # the name of a file too


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    (folder / PASSWORD).write_text("not JSON")
    with stock_server(folder, "--prefix", "tasep/", "--processes", "2", TASEP_LAB_PASSWORD=PASSWORD) as running:
        yield running
        assert "Traceback" not in running.log
        assert "ouvre" not in running.log


def logged_in(server, **headers):
    browser = Browser(server, **headers)
    assert browser.request("/tasep/login", {"password": PASSWORD}).status == 302
    return browser


def follow(path, response):
    assert response.status == 302
    return urljoin(path, response.headers["Location"])


def test_a_shared_link_survives_a_wrong_password_and_the_right_one(server):
    browser, path = Browser(server), "/tasep?beta=0.03"
    for expected in ("/tasep/?beta=0.03", "/tasep/login?beta=0.03"):
        assert (path := follow(path, browser.request(path))) == expected
    assert b'action="./login?beta=0.03"' in browser.request(path).body
    assert b'role="alert"' in browser.request(path, {"password": PASSWORD.strip()}).body
    assert browser.handshake() == 403
    assert follow(path, browser.request(path, {"username": "visitor", "password": PASSWORD})) == "/tasep/?beta=0.03"
    visits = [browser.visit("?beta=0.03") for _ in range(2)]
    assert len({server.builders(visit.session)[0] for visit in visits}) == 2
    assert follow("/tasep/logout", browser.request("/tasep/logout")) == "/tasep/login"
    assert (browser.page().status, browser.handshake()) == (302, 403)


@pytest.mark.parametrize(
    ("query", "target"),
    [("", "/tasep/"), ("?next=%2Ftasep%2F%3FN%3D5", "/tasep/?N=5"), ("?next=https://stranger.test/", "/tasep/")],
)
def test_a_login_always_ends_at_the_page(server, query, target):
    path = f"/tasep/login{query}"
    assert follow(path, Browser(server).request(path, {"password": PASSWORD.replace("é", "e\u0301")})) == target


def test_a_link_stays_text_in_the_form(server):
    assert b"<script>alert" not in Browser(server).request('/tasep/login?x="><script>alert(1)</script>').body


def test_health_needs_no_login_and_no_prefix(server):
    assert [Browser(server).request(path).status for path in ("/healthz", "/tasep/healthz")] == [200, 200]


def test_the_token_carries_no_cookie_and_no_header(server):
    browser = logged_in(server, Authorization="Bearer secret")
    browser.cookies["unrelated"] = "x" * 6000
    payload = get_token_payload(browser.token())
    assert (payload["cookies"], payload["headers"]) == ({}, {})


@pytest.mark.parametrize(
    ("headers", "secure"),
    [
        ({}, False),
        ({"X-Forwarded-Proto": "https"}, True),
        ({"Forwarded": "for=127.0.0.1;proto=https"}, True),
        ({"Origin": "https://lab.test"}, True),
    ],
)
def test_the_cookie_is_secure_behind_https(server, headers, secure):
    [cookie] = logged_in(server, **headers).cookies.values()
    assert (bool(cookie["secure"]), cookie["httponly"], cookie["path"]) == (secure, True, "")


def test_labs_on_two_ports_of_a_host_have_different_cookies(server):
    first, second = (logged_in(server, Host=f"lab.test:{port}").cookies for port in (8001, 8002))
    assert first.keys() != second.keys()


def test_a_login_lasts_for_months_but_not_past_a_restart(monkeypatch):
    class Connection:
        def set_close_callback(self, callback):
            """Nothing is sent."""

    def handler(kind, hosting, /, **options):
        request = HTTPServerRequest(start_line=line, headers=HTTPHeaders(headers), connection=Connection())
        request.body_arguments = {"password": [b"open"]}
        return kind(Application(cookie_secret=hosting.secret), request, **options)

    line = RequestStartLine("POST", "/login", "HTTP/1.1")
    hosting, headers = Hosting(password="open"), {"Host": "lab.test"}
    login = handler(LoginHandler, hosting, hosting=hosting)
    login.redirect = lambda address: None
    login.set_cookie = lambda name, value, **options: headers.update(Cookie=f"{name}={value.decode()}")
    login.post()
    later = time.time() + 300 * 86_400
    monkeypatch.setattr(time, "time", lambda: later)
    restarted = Hosting(password="open")
    assert is_logged_in(handler(RequestHandler, hosting), hosting)
    assert not is_logged_in(handler(RequestHandler, restarted), restarted)
