"""The daily round in Chromium, against `caledger serve` on loopback."""

import os
import shutil
from pathlib import Path
from urllib.parse import urljoin

import pytest
from playwright.sync_api import expect, sync_playwright
from servers import served
from stories import SAMPLES, edited


@pytest.fixture
def page():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not (chromium or os.environ.get("CALEDGER_FULL_TESTS")):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium) as browser:
        page, complaints = browser.new_page(), []
        page.on("console", lambda said: complaints.append(said.text) if "Content Security" in said.text else None)
        expect.set_options(timeout=30_000)
        yield page
        assert complaints == []


def look_up(page, address, words):
    page.goto(urljoin(address, "/"))
    page.get_by_role("searchbox").fill(words)
    page.keyboard.press("Enter")
    page.get_by_role("link", name=words).first.click()


def test_look_up_a_series_drop_a_memo_mend_it_and_see_the_terms_change(ledger, contracts, page):
    ledger.append(SAMPLES / "kinds/split-whole.txt")
    Path("merger.txt").write_bytes(edited("occ-90003", "1) 43 Zephyr", "1) 34 Zephyr"))
    with served() as address:
        page.goto(address)
        look_up(page, address, "ZQM230616C50")
        expect(page.get_by_role("main")).to_contain_text("100 ZQM")

        page.get_by_role("link", name="Look up").click()
        page.locator("input[type=file]").set_input_files("merger.txt")
        page.get_by_role("button", name="Add to the ledger").click()
        expect(page.get_by_role("status")).to_contain_text("1 held")

        page.get_by_role("link", name="Review #90003").first.click()
        page.locator('[name="memo.steps.0.deliverable.0.quantity"]').fill("43")
        page.keyboard.press("Enter")
        expect(page.get_by_role("heading", name="What would change")).to_be_visible()
        for box in page.get_by_label("I have mended this problem").all():
            box.check()
        page.get_by_label("Reason", exact=True).first.fill("two digits were swapped")
        page.get_by_role("button", name="Save correction").click()
        expect(page.get_by_role("heading", name="OCC #90003 is corrected")).to_be_visible()

        look_up(page, address, "ZQM230616C50")
        expect(page.get_by_role("main")).to_contain_text("you now have 1 ZQH1230616C00050000")
        page.get_by_role("textbox", name="Price of ZQH").fill("100")
        page.keyboard.press("Enter")
        expect(page.get_by_role("main")).to_contain_text("$625.00 in the money")  # 43.75 x 100 + 1,250 - 5,000
    assert (ledger.show("90003").events[-1].reason, contracts.held()) == ("two digits were swapped", [])


def test_every_page_fits_a_phone_and_starts_with_a_skip_link(ledger, page):
    ledger.append(SAMPLES / "lifecycle", edited("occ-41556", "52 British", "25 British", 1))
    page.set_viewport_size({"width": 390, "height": 800})
    paths = ("/", "/?q=Quillfeather", "/contracts/ZQM230616C50?as_of=2023-05-25&price.ZQH=100", "/memos/OCC/90003")
    with served() as address:
        page.goto(address)
        for path in (*paths, "/review", "/review/OCC/41556", "/positions"):
            assert page.goto(urljoin(address, path)).status == 200
            assert (path, page.evaluate("document.documentElement.scrollWidth")) == (path, 390)
            page.keyboard.press("Tab")
            expect(page.get_by_role("link", name="Skip to the content")).to_be_focused()
