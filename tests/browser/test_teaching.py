from playwright.sync_api import expect

from benchmarks.driver import button, result_cells
from tests.browser.actions import plot, sees, upload
from tests.teaching.test_lessons import SAMPLE


def test_enter_adds_one_schedule_and_a_teachers_file_opens_and_is_answered_by_keyboard(server, visit):
    page = visit(f"{server.url}/?schedules=up")
    box = page.get_by_role("combobox", name="Schedules")
    box.press_sequentially("Own")
    expect(page.get_by_role("option").first).to_have_text("Own points")
    box.press("Enter")
    page.wait_for_url("**schedules=up%7Cpoints")
    page.keyboard.press("Escape")

    button(page, "Upload").click()
    upload(page, "short.toml", SAMPLE)
    button(page, "Tuned").press("Enter")
    assert [row[0] for row in result_cells(page)] == ["Up", "Tuned"]
    sees(page, "You predicted Tuned, and you were right")
    page.reload()
    sees(page, "Lesson: A short budget")


def test_on_a_phone_the_icons_leave_the_legend_free(server, visit):
    page = visit(f"{server.url}/theory?also=1|0.99|0.5|0.1")
    page.set_viewport_size({"width": 390, "height": 800})
    chart = plot(page, "theory-0-0")
    chart.scroll_into_view_if_needed()
    page.wait_for_function("(plot) => plot.layout.width < 390 && plot.layout.width > 300", arg=chart.element_handle())
    legend, icons = (chart.locator(part).first.bounding_box() for part in (".legend", ".modebar-group"))
    assert legend["x"] + legend["width"] <= icons["x"]
