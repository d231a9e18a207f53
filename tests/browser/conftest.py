import pytest

from benchmarks.rig import chromium, server
from tests.browser.driver import Driver


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    """Opening a page takes seconds, so only the tests marked `smoke` are quick ones."""
    for item in items:
        if item.path.parent.name == "browser" and "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)
            if not item.get_closest_marker("smoke"):
                item.add_marker(pytest.mark.slow)


# Playwright's event loop must be gone again before tests that run their own.
@pytest.fixture(scope="package")
def browser():
    with chromium("--host-resolver-rules=MAP lab.test 127.0.0.1", "--no-proxy-server") as running:
        yield running


@pytest.fixture(scope="package")
def lab():
    with server("--processes", "1") as running:
        yield running
        assert "Traceback" not in running.log.read_text()


@pytest.fixture
def visit(browser, lab):
    """Opens pages. Afterwards none may have raised an error, or asked another host for anything."""
    drivers = []

    def open_page(query="", url=lab.url, wait=True, **options):
        context = browser.new_context(**{"viewport": {"width": 1280, "height": 720}, **options})
        drivers.append(driver := Driver(context.new_page(), url))
        driver.page.goto(url + query)
        if wait:
            driver.wait_until_running()
        return driver

    yield open_page
    for driver in drivers:
        driver.page.context.close()
    assert [problem for driver in drivers for problem in driver.problems] == []
