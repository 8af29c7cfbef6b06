import pytest

pytest.importorskip("playwright")
from playwright.sync_api import expect

from benchmarks.driver import Server, chromium, chromium_path
from tests.helpers import BENCHMARKS

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    if chromium_path() is None:
        pytest.skip("Chromium is not installed")
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("home"), BPSO_INSTANCES=str(BENCHMARKS)) as running:
        yield running
        assert "Traceback" not in running.log(), running.log()
        assert not list(running.folder.iterdir())


@pytest.fixture
def visit(browser):
    """Opens an address as a new visitor. No page may throw, show a traceback, or load from another host."""
    contexts, faults = [], []

    def keep_local(route):
        faults.append(route.request.url)
        route.abort()

    def open_page(url):
        contexts.append(browser.new_context(viewport={"width": 1366, "height": 900}))
        contexts[-1].route(lambda address: address.startswith("http") and "//localhost:" not in address, keep_local)
        page = contexts[-1].new_page()
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: faults.append(error))
        page.goto(url)
        return page

    yield open_page
    for context in contexts:
        for page in context.pages:
            faults += page.get_by_test_id("stException").all_inner_texts()
            faults += page.get_by_text("Something went wrong").all_inner_texts()
        context.close()
    assert not faults
