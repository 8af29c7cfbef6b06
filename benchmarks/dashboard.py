"""In Chromium: a race against the same work on the command line, the wait for its first curves, and the Theory page."""

import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Page

from benchmarks.driver import Server, button, chromium
from bpso.dashboard.widgets.problems import DEFAULT_INSTANCE

# Timed inside the page, from the input event until each condition holds.
_STOPWATCH = """(conditions) => {
  window.laps = new Promise((resolve) => {
    const start = async () => {
      const began = performance.now(), laps = [];
      for (const condition of conditions) {
        const holds = new Function(`return ${condition}`);
        while (!holds()) await new Promise((next) => setTimeout(next, 25));
        laps.push((performance.now() - began) / 1000);
      }
      resolve(laps);
    };
    for (const type of ["click", "keydown"]) window.addEventListener(type, start, { once: true, capture: true });
  });
}"""


def _command_line_seconds(engine: str) -> float:
    command = [
        sys.executable,
        "-m",
        "bpso",
        "solve",
        DEFAULT_INSTANCE,
        "--runs",
        "20",
        "--engine",
        engine,
        "--json",
        "--schedule",
    ]
    return sum(json.loads(subprocess.check_output([*command, name]))["seconds"] for name in ("up", "down", "con"))


def _race(page: Page) -> list[float]:
    button(page, "Run").wait_for()
    page.wait_for_timeout(3000)
    page.evaluate(
        _STOPWATCH,
        ["document.querySelector('.st-key-convergence .js-line')", "document.querySelector('.st-key-replay')"],
    )
    button(page, "Run").click()
    return page.evaluate("window.laps")


def _theory(page: Page, url: str, w: float) -> float:
    page.goto(f"{url}/theory?w={w - 0.001:g}")
    page.get_by_text("The prediction is within").wait_for()
    page.wait_for_timeout(2000)
    drawn = (
        "[...document.querySelectorAll('.st-key-theory-{} .legendtext')].some((e) => "
        "e.textContent.match(/^w = {:g}(,|$)/))"
    )
    page.evaluate(_STOPWATCH, [drawn.format("0-0", w), drawn.format("1-0", w)])
    page.get_by_role("slider", name="Inertia weight w").press("ArrowRight")
    return page.evaluate("window.laps")[-1]


def main() -> None:
    with tempfile.TemporaryDirectory() as home, Server(Path(home)) as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 1000})
        page.goto(server.url)
        page.wait_for_timeout(8000)  # the server's warm-up
        for engine in ("numpy", "compiled"):
            rounds = []
            for _ in range(7):
                with browser.new_page(viewport={"width": 1366, "height": 768}) as visitor:
                    visitor.goto(f"{server.url}/?engine={engine}")
                    rounds.append([*_race(visitor), _command_line_seconds(engine)])
            first, whole, bare = map(statistics.median, zip(*rounds, strict=True))
            print(
                f"{engine}: first curves {first:.2f} s, race {whole:.1f} s, "
                f"bpso solve {bare:.1f} s (allowed {1.5 * bare + 1:.1f} s)"
            )
        print(
            "Theory redraw:", ", ".join(f"w = {w}: {_theory(page, server.url, w):.2f} s" for w in (0.1, 0.9, 0.999, 1))
        )


if __name__ == "__main__":
    main()
