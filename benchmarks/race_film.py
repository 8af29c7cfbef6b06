"""Records the README's moving picture from the real page: `python -m benchmarks.race_film`."""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page

from benchmarks.driver import Server, button, chromium, result_cells

FILM = Path(__file__).parent.parent / "docs" / "race.gif"
MOST_BYTES = 1_500_000
_STRIDE = 2  # of the replay slider's stops
_LAST_DRAWN = """[...document.querySelector(".st-key-diversity .js-plotly-plot").data[0].x].at(-1)"""


def frames(page: Page) -> list[Image.Image]:
    """From the last iteration backwards, by the slider of a finished race."""
    button(page, "Run").click()
    result_cells(page)
    slider, taken = page.locator(".st-key-status").get_by_role("slider"), []
    page.locator(".st-key-diversity .js-plotly-plot").wait_for()
    while (at := page.evaluate(_LAST_DRAWN)) > 100:
        page.wait_for_timeout(300)  # for the other charts
        top, bottom = (page.locator(f".st-key-{key}").bounding_box() for key in ("swarms", "diversity"))
        assert top and bottom
        top["height"] = bottom["y"] + bottom["height"] - top["y"]
        taken.append(Image.open(io.BytesIO(page.screenshot(clip=top))).convert("RGB"))
        for _ in range(_STRIDE):
            slider.press("ArrowLeft")
            page.wait_for_function(f"() => {_LAST_DRAWN} < {at}", polling=100)
            at = page.evaluate(_LAST_DRAWN)
        print(f"Iteration {at}", end="\r", flush=True)
    return taken[::-1]


def main() -> None:
    with tempfile.TemporaryDirectory() as home, Server(Path(home)) as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 1100})
        page.set_default_timeout(60_000)
        page.goto(f"{server.url}/?engine=compiled&magnify=0")
        taken = frames(page)
    palette = taken[-1].quantize(48, Image.Quantize.FASTOCTREE)
    first, *others = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in taken)
    first.save(FILM, save_all=True, append_images=others, duration=[300] * len(others) + [2500], loop=0)
    print(f"{FILM.name}: {len(taken)} frames, {FILM.stat().st_size:,} bytes")
    if FILM.stat().st_size > MOST_BYTES:
        raise SystemExit(f"That is more than {MOST_BYTES:,} bytes.")


if __name__ == "__main__":
    main()
