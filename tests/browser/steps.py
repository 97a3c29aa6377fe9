from playwright.sync_api import expect


def press(page, name):
    page.get_by_role("button", name=name, exact=True).or_(page.get_by_role("link", name=name, exact=True)).first.click()


def fill(page, **fields):
    for name, value in fields.items():
        field = page.locator(f"[name={name}]:not([type=hidden])")
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(str(value))
        else:
            field.fill(str(value))


def saved(place):
    expect(place.locator("[data-status]")).to_have_text("Saved")


def drawn(page):
    expect(page.locator(".headline").first).to_be_visible(timeout=90_000)
    expect(page.locator("[data-figure]:not([data-drawn])")).to_have_count(0)
