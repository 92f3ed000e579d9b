"""What a person does on a page."""

from playwright.sync_api import expect

from tests.helpers import pdf_pages


def press(page, name):
    main = page.locator("main")
    named = {"name": name, "exact": True}
    main.get_by_role("button", **named).or_(main.get_by_role("link", **named)).first.click()
    page.wait_for_load_state()


def fill(page, **fields):
    for name, value in fields.items():
        field = page.locator(f"main [name={name}]")
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(str(value))


def menu(page, name):
    page.get_by_role("navigation", name="Main").get_by_role("link", name=name, exact=True).click()


def tab(page, name):
    page.get_by_role("tab", name=name).or_(page.locator("nav.tabs").get_by_text(name)).click()


def pick(page, label, typed, choice):
    page.get_by_label(label, exact=True).fill(typed)
    page.get_by_role("option").filter(has_text=choice).click()


def find(page, text):
    page.get_by_label("Search everything").fill(text)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def sees(page, *texts):
    for text in texts:
        expect(page.locator("main")).to_contain_text(text)


def download(page, name):
    with page.expect_download() as downloaded:
        press(page, name)
    return " ".join(pdf_pages(downloaded.value.path()))


def complete(page):
    press(page, "Complete as assigned")
    fill(page, initials="JK")
    press(page, "Complete")
    sees(page, "Completed")


def dry_run(page, verdict):
    page.goto("/")
    press(page, "Dry run")
    press(page, "Run the simulation")
    expect(page.locator(".verdict b")).to_have_text(verdict)
    sees(page, "Simulation only")
