"""A class on a shared server: light clients that all press Run together, while a real tab moves a slider.

Usage: python -m benchmarks.load [VISITORS]
"""

import asyncio
import secrets
import statistics
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import psutil
from playwright.sync_api import Page

from benchmarks.driver import Server, button, chromium
from benchmarks.light_client import LightClient

_MOST_VISITORS = 60
_PATIENCE = 180  # seconds for one round
_HEAVY = "particles=40000&iterations=80&constraints=repair&schedules=up&runs=2"


class Round(NamedTuple):
    seconds: float  # from the press of Run until the last visitor has the table
    core_seconds: float  # of the server
    tables: list[list[str]]
    drawings: int  # the fewest different live charts that a visitor got


async def _race(server: Server, seeds: Sequence[int], begun: list[float]) -> Round:
    clients = [LightClient(server.port, f"engine=compiled&seed={seed}", secrets.token_hex(24)) for seed in seeds]
    process = psutil.Process(server.process.pid)
    try:
        async with asyncio.timeout(_PATIENCE):
            await asyncio.gather(*(client.open() for client in clients))
            used = sum(process.cpu_times()[:2])
            begun.append(time.perf_counter())
            tables = await asyncio.gather(*(client.race() for client in clients))
            seconds = time.perf_counter() - begun[0]
    except TimeoutError:
        raise SystemExit(f"{len(seeds)} races did not end in {_PATIENCE} s. The server said:\n{server.log()}") from None
    finally:
        await asyncio.gather(*(client.close() for client in clients))
    return Round(seconds, sum(process.cpu_times()[:2]) - used, tables, min(len(one.live_charts) for one in clients))


def race(server: Server, seeds: Sequence[int], tab: Page | None = None) -> tuple[Round, list[float]]:
    """A new visitor for each seed. Also returns how long the slider of `tab` took to answer meanwhile."""
    begun, waits = list[float](), list[float]()
    with ThreadPoolExecutor(1) as thread:
        round_ = thread.submit(asyncio.run, _race(server, seeds, begun))
        while not round_.done():
            if tab and begun:
                waits.append(_slider_seconds(tab, "ArrowLeft" if len(waits) % 2 else "ArrowRight"))
            time.sleep(2 if waits else 0.05)
    return round_.result(), waits


async def _beside_heavy(server: Server) -> Round:
    await (heavy := LightClient(server.port, _HEAVY, secrets.token_hex(24))).open()
    running = asyncio.create_task(heavy.race())
    try:
        await asyncio.sleep(1.5)
        round_ = await _race(server, [3000], [])
        if running.done():
            running.result()
            sys.exit("The heavy race ended too soon to be in the way.")
        return round_
    finally:
        running.cancel()
        await heavy.close()


def _slider_seconds(page: Page, key: str) -> float:
    """From moving a slider until the server has answered with the new address."""
    before, began = page.url, time.perf_counter()
    page.get_by_role("slider", name="Constant inertia weight w").press(key)
    page.wait_for_function("(before) => location.href !== before", arg=before, polling=50)
    return time.perf_counter() - began


def _waits_text(waits: list[float]) -> str:
    return f"{statistics.median(waits):.2f} s (median), {max(waits):.2f} s at worst, in {len(waits)} moves"


def measure(server: Server, tab: Page, count: int) -> None:
    race(server, [1000])  # loads the kernel and the libraries
    idle = [_slider_seconds(tab, key) for key in ("ArrowRight", "ArrowLeft") * 2]
    alone = sorted((race(server, [seed])[0] for seed in (1001, 1002, 1003)), key=lambda one: one.seconds)[1]
    print(f"One default race alone, compiled: {alone.seconds:.1f} s, and {alone.core_seconds:.1f} s of one core")
    print(f"A slider on the idle server: {_waits_text(idle)}", flush=True)
    for kind, seeds in ("different", range(1, count + 1)), ("identical", [2000] * count):
        crowd, waits = race(server, seeds, tab)
        print(
            f"{count} {kind} races: {crowd.seconds / alone.seconds:.1f}× one alone ({crowd.seconds:.1f} s, and "
            f"{crowd.core_seconds:.1f} s of one core); each visitor got at least {crowd.drawings} live drawings"
        )
        ratio = max(waits) / statistics.median(idle)
        print(f"  Another visitor's slider meanwhile: {_waits_text(waits)}; at worst {ratio:.1f}× idle", flush=True)
        if len(set(map(tuple, crowd.tables))) != len(set(seeds)):
            sys.exit("Visitors must get the same table if they have the same seed, and only then.")
    with ThreadPoolExecutor(1) as thread:  # Playwright has this thread's event loop
        beside = thread.submit(asyncio.run, _beside_heavy(server)).result()
    print(f"One race beside another visitor's heavy one: {beside.seconds / alone.seconds:.1f}× alone")
    print(f"The server's memory: {psutil.Process(server.process.pid).memory_info().rss / 1e6:.0f} MB")


def main() -> None:
    if not 1 <= (count := int(sys.argv[1]) if len(sys.argv) > 1 else 30) <= _MOST_VISITORS:
        sys.exit(f"Give from 1 to {_MOST_VISITORS} visitors.")
    with tempfile.TemporaryDirectory() as home, Server(Path(home), "--shared") as server, chromium() as browser:
        tab = browser.new_page(viewport={"width": 1366, "height": 768})
        tab.set_default_timeout(_PATIENCE * 1000)
        tab.goto(server.url)
        button(tab, "Run").wait_for()
        measure(server, tab, count)
        if "Traceback" in server.log():
            sys.exit(server.log())


if __name__ == "__main__":
    main()
