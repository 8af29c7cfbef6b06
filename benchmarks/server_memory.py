"""The memory of a shared server while 20 visitors come in turn, run ten races each, and close their tabs.

Usage: python -m benchmarks.server_memory
"""

import tempfile
from pathlib import Path

import psutil

from benchmarks.driver import Server, button, chromium


def main() -> None:
    sizes = []
    with tempfile.TemporaryDirectory() as home, Server(Path(home), "--shared") as server, chromium() as browser:
        for visitor in range(20):
            tab = browser.new_page(viewport={"width": 1366, "height": 768})  # with cookies of its own
            tab.goto(f"{server.url}/?engine=compiled&instance=uncorrelated-30x5-s1&seed={visitor}", timeout=120_000)
            for race in range(1, 11):
                button(tab, "Run").click(timeout=120_000)
                tab.locator(f".st-key-replay-{race}").wait_for(timeout=120_000)
            tab.context.close()
            sizes.append(psutil.Process(server.process.pid).memory_info().rss / 1e6)
    print("Server memory after", ", ".join(f"{10 * k} races: {sizes[k - 1]:.0f} MB" for k in range(2, 21, 2)))


if __name__ == "__main__":
    main()
