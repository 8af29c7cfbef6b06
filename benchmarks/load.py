"""A class on a shared server: real tabs that all press Run together, then the server's memory over 200 more races.

Usage: python -m benchmarks.load [TABS]
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import psutil
from playwright.sync_api import Browser, Page

from benchmarks.driver import Server, button, chromium, result_cells, results


def _tab(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})  # with cookies of its own
    page.set_default_timeout(900_000)
    page.goto(url)
    button(page, "Run").wait_for()
    return page


def _response_seconds(page: Page, key: str) -> float:
    """From moving a slider until the server has answered with the new address."""
    before, began = page.url, time.perf_counter()
    page.get_by_role("slider", name="Constant weight w").press(key)
    page.wait_for_function("(before) => location.href !== before", arg=before, polling=50)
    return time.perf_counter() - began


def together(browser: Browser, server: Server, count: int) -> None:
    links = [f"{server.url}/?seed={k + 1}&engine={'compiled' if k % 2 else 'numpy'}" for k in range(count)]
    tabs, watcher = [_tab(browser, link) for link in links], _tab(browser, server.url)
    began, waits = time.perf_counter(), list[float]()
    for tab in tabs:
        button(tab, "Run").dispatch_event("click")
    waiting = list(tabs)
    while waiting := [tab for tab in waiting if not results(tab).count()]:
        waits.append(_response_seconds(watcher, "ArrowLeft" if len(waits) % 2 else "ArrowRight"))
        time.sleep(1)
    print(f"{count} tabs finished the default race in {time.perf_counter() - began:.0f} s, half on each engine")
    print(
        f"Another tab's slider answered in {statistics.median(waits):.2f} s (median), {max(waits):.2f} s at worst",
        flush=True,
    )
    crowded = [result_cells(tab) for tab in tabs]
    for tab in [*tabs, watcher]:
        tab.context.close()
    same = 0
    for link, cells in zip(links, crowded, strict=True):
        button(tab := _tab(browser, link), "Run").click()
        same += result_cells(tab) == cells
        tab.context.close()
    print(f"{same} of {count} got the result that they get alone", flush=True)
    if same < count:
        sys.exit(1)


def memory(browser: Browser, server: Server) -> None:
    """Visitors come, run ten races each, and close their tabs."""
    sizes = []
    for visitor in range(20):
        tab = _tab(browser, f"{server.url}/?engine=compiled&instance=uncorrelated-30x5-s1&seed={visitor}")
        for race in range(1, 11):
            button(tab, "Run").click()
            tab.locator(f".st-key-replay-{race}").wait_for()
        tab.context.close()
        sizes.append(psutil.Process(server.process.pid).memory_info().rss / 1e6)
    print("Server memory after", ", ".join(f"{10 * k} races: {sizes[k - 1]:.0f} MB" for k in range(2, 21, 2)))


def main() -> None:
    with tempfile.TemporaryDirectory() as home, Server(Path(home), "--shared") as server, chromium() as browser:
        together(browser, server, int(sys.argv[1]) if len(sys.argv) > 1 else 10)
        memory(browser, server)
        if "Traceback" in server.log():
            sys.exit(server.log())


if __name__ == "__main__":
    main()
