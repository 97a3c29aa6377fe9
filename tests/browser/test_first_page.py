"""The first page's charts and the list of contents, on a phone and on a desk."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.reports.first_pages import invent

# The texts of the first two charts that leave their chart, or that run into another.
CLASHES = """() => [...document.querySelectorAll(".chart")].slice(0, 2).flatMap((chart) => {
  const frame = chart.getBoundingClientRect();
  const texts = [...chart.querySelectorAll(".annotation-text, .xtick text")];
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  return texts.filter((text) => {
    const box = text.getBoundingClientRect();
    const outside = box.left < frame.left - 1 || box.right > frame.right + 1 || box.top < frame.top - 1;
    return outside || texts.some((other) => other !== text && meet(box, other.getBoundingClientRect()));
  }).map((text) => text.textContent);
})"""


@pytest.fixture
def opened(visit, owner, study, run, monkeypatch):
    invent(monkeypatch)

    def at(width):
        page = visit(f"/studies/{study.pk}/runs/1/?topic=questions:FIRE", owner, width)
        page.wait_for_function("() => !document.querySelector('[data-figure]:not([data-drawn])')")
        return page

    return at


@pytest.mark.parametrize("width", [360, 640, 1280])
def test_every_label_and_every_mean_can_be_seen(opened, width):
    page = opened(width)
    assert page.evaluate(CLASHES) == []
    # A median and a mean for each of four rows.
    assert page.locator(".chart").first.locator(".point").count() == 8
    assert Axe().run(page).response["violations"] == []


@pytest.mark.parametrize("width", [360, 1280])
def test_the_contents_stay_in_view_and_work_from_the_keyboard(opened, width):
    page = opened(width)
    contents = page.get_by_role("navigation", name="Contents")
    contents.get_by_role("link").first.focus()
    for _ in range(3):
        page.keyboard.press("Tab")
    link = contents.get_by_role("link").nth(3)
    expect(link).to_be_in_viewport(ratio=1)
    page.keyboard.press("Enter")
    expect(link).to_have_attribute("aria-current", "true")
    expect(contents).to_be_in_viewport(ratio=1)
    heading = page.locator(":target h2").bounding_box()
    bar = contents.bounding_box()
    assert heading["y"] >= bar["y"] + bar["height"] or heading["x"] + heading["width"] <= bar["x"]
    page.emulate_media(media="print")
    expect(page.locator(".contents")).to_be_hidden()
