"""Mending a memo in the browser, with no JSON."""

from datetime import date
from html import unescape
from html.parser import HTMLParser

import pytest
from reports import report
from stories import SAMPLES

from ledger import Ledger, Memo, Problem, read
from ledger.errors import MemoChanged
from projections.web.app import app_for
from projections.web.form.draft import draft_of
from projections.web.form.preview import described, effects_of
from projections.web.form.reading import memo_from
from projections.web.site import PAGE_SIZE, Site

REYNOLDS = SAMPLES / "published" / "occ-41556-reynolds.txt"
ADDRESS = "/review/OCC/41556"
EVERY_SAMPLE = sorted(path for path in SAMPLES.glob("*/*") if path.suffix in (".txt", ".json"))


class Form(HTMLParser):
    """What a browser would send from a page."""

    def __init__(self, response):
        super().__init__()
        self.status, self.html, self.text = response.status_code, response.text, unescape(response.text)
        self.fields, self.buttons, self.invalid = {}, [], set()
        self.feed(response.text.partition("<main")[2])

    def handle_starttag(self, tag, attributes):
        has = dict(attributes)
        if "aria-invalid" in has:
            self.invalid.add(has["id"])
        if tag == "input" and (has.get("type") != "checkbox" or "checked" in has):
            self.fields[has["name"]] = has["value"].replace("\n", "")
        elif tag == "select":
            self.select = has["name"]
        elif tag == "option" and ("selected" in has or self.select not in self.fields):
            self.fields[self.select] = has["value"]
        elif tag == "button":
            self.buttons.append(has["value"].strip())


def press(browser, form, button, changes=(), address=ADDRESS):
    assert button in form.buttons
    return Form(browser.post(address, data={**form.fields, **dict(changes), "do": button}, follow_redirects=True))


def events(ledger):
    return [entry.event for entry in ledger.log()]


@pytest.fixture
def held(ledger, keeper):
    """A misprint: the memo delivers 25 BTI, and its formula prices 52."""
    [outcome] = ledger.append(REYNOLDS.read_bytes().replace(b"52 British", b"25 British"))
    assert outcome.status == "held"
    return Form(keeper.get(ADDRESS))


def mended(held):
    ticks = {f"problem.{index}": "yes" for index in range(held.html.count('name="problem.'))}
    return {name: "52" for name, text in held.fields.items() if text == "25"} | ticks | {"reason": "a misprint"}


@pytest.fixture
def whole(ledger, keeper):
    ledger.append(REYNOLDS)
    return Form(keeper.get(ADDRESS))


def test_an_unedited_form_gives_back_every_sample(ledger, keeper):
    ledger.append(*EVERY_SAMPLE)
    for memo in map(read, EVERY_SAMPLE):
        form = Form(keeper.get(f"/review/{memo.venue}/{memo.number}"))
        again, faults = memo_from(draft_of(form.fields), memo)
        assert not faults
        assert again.to_json() == memo.replace(problems=(), doubts=None).to_json()


def test_rare_fields_and_awkward_text_come_back_too(ledger, keeper):
    step = {
        "symbols": {"ZA": None},
        "deliverable": [{"type": "unlisted", "name": 'Z "B" <i>notes</i>', "quantity": "3.0"}],
        "settlement": {"delayed": False, "parts": ["notes, due 2030"]},
        "more_settlement": [{"method": "broker_to_broker"}],
        "automatic_exercise": {"applies": False},
        "acceleration": {},
        "recap": {"deliverable": []},
        "allocation": {},
    }
    subject = " <script>alert(1)</script>\nsecond\x1b line "
    memo = Memo(venue="OCC", number="1", published="2024-01-02", event="anticipated", subject=subject, steps=[step])
    ledger.append(memo)
    form = Form(keeper.get("/review/OCC/1"))
    assert "<script>" not in form.html and "<i>" not in form.html
    assert memo_from(draft_of(form.fields), memo) == (memo, [])


def test_a_held_memo_is_previewed_and_then_mended(ledger, contracts, keeper, held):
    assert 'aria-label="At fault"' in held.html and "but the formula" in held.text
    preview = press(keeper, held, "preview", mended(held))
    assert preview.status == 200 and "<b>Delivers 52 BTI" in preview.text
    assert events(ledger) == ["held"]
    saved = press(keeper, preview, "save")
    assert "is corrected" in saved.text and 'href="/contracts/BTI1' in saved.html
    assert ledger.show("41556").events[-1].reason == "a misprint"
    assert contracts.terms("BTI1", date(2017, 7, 27))[0].deliverable.securities[0].quantity == 52


def test_the_preview_says_what_saving_then_does(ledger, contracts):
    ledger.append(SAMPLES / "lifecycle", SAMPLES / "kinds")
    stories = ("lifecycle/*", "kinds/further-*", "kinds/called-off-2-*", "kinds/correction-*")
    for memo in (read(path) for story in stories for path in sorted(SAMPLES.glob(story))):
        ledger.retract(memo.id, reason="to be put back")
        effects = effects_of(memo, None, ledger, contracts)
        ledger.correct(memo, reason="put back")
        assert effects
        for effect in effects:
            assert {described(root, contracts) for root in effect.roots} == {effect.would or effect.now}


def test_the_preview_knows_that_an_action_was_called_off(ledger, contracts):
    anticipated, cancellation = map(read, sorted(SAMPLES.glob("kinds/called-off-*")))
    ledger.append(anticipated, cancellation)
    edited = anticipated.replace(steps=(anticipated.steps[0].replace(symbols={"ZXPS": "QZNR2"}),))
    assert {effect.would for effect in effects_of(edited, anticipated, ledger, contracts)} == {None}


def test_a_report_can_only_be_retracted(ledger, keeper):
    [outcome] = ledger.append(report(date(2024, 1, 2), ZA1="50 ZA"))
    address = f"/review/OCC/{outcome.memo}"
    form = Form(keeper.get(address))
    assert "save" not in form.buttons
    assert "is retracted" in press(keeper, form, "retract", {"reason": "cut short"}, address).text
    assert keeper.get(address).status_code == 200


def test_save_alone_does_not_release_a_held_memo(ledger, keeper, held):
    page = press(keeper, held, "save", mended(held) | {"problem.0": "", "reason": " "})
    assert (page.status, page.invalid, events(ledger)) == (400, {"problem.0", "reason"}, ["held"])


def test_a_failed_cross_check_is_shown_at_its_term(keeper, held):
    page = press(keeper, held, "preview")
    assert page.status == 400 and "memo.steps.0.deliverable" in page.invalid
    assert "it delivers 25.6 BTI, but the formula implies 52.6" in page.text


@pytest.mark.parametrize(
    ("field", "typed", "advice"),
    [
        ("effective", "1500940800", "YYYY-MM-DD"),
        ("effective", "2017-02-30", "YYYY-MM-DD"),
        ("effective", "", "no effective date"),
        ("multiplier", "1,5", "plain number"),
        ("multiplier", "-1", "above zero"),
        ("multiplier", "99999999999", "outside"),
        ("symbols.0.key", '"><b>', "capital letters"),
    ],
)
def test_a_bad_value_is_kept_with_its_fault_beside_it(keeper, whole, field, typed, advice):
    name = f"memo.steps.0.{field}"
    page = press(keeper, whole, "preview", {name: typed})
    assert (page.status, page.invalid, page.fields[name]) == (400, {name}, typed)
    assert advice in page.text


def test_enter_previews(whole):
    assert whole.buttons[0] == "preview"


def test_every_button_redraws_the_form_and_stores_nothing(ledger, keeper, whole):
    for button in whole.buttons:
        if " memo.steps.0" in button or (" " in button and "steps." not in button):
            assert press(keeper, whole, button).status == 200
    assert len(events(ledger)) == 1


def test_removing_a_part_keeps_the_others_with_their_lines(keeper, whole):
    stored = read(REYNOLDS)
    page = press(keeper, whole, "remove memo.steps.0.deliverable.0")
    step = memo_from(draft_of(page.fields), stored)[0].steps[0]
    assert step.deliverable.root == stored.steps[0].deliverable.root[1:]
    assert step.lines["deliverable"] == stored.steps[0].lines["deliverable"][1:]


def test_a_step_is_added(ledger, keeper, whole):
    step = f"memo.steps.{len(read(REYNOLDS).steps)}"
    page = press(keeper, press(keeper, whole, "add memo.steps"), f"add {step}.deliverable cash")
    typed = {"symbols.0.key": "zz", "symbols.0.value": "zz1", "effective": "2017-07-25"}
    typed["deliverable.0.amount"] = "$1,250.00"
    press(keeper, page, "save", {f"{step}.{name}": text for name, text in typed.items()} | {"reason": "left out"})
    assert str(ledger.show("41556").reading.steps[-1]) == "option ZZ -> ZZ1 on 2017-07-25: delivers $1,250.00"


def test_a_change_of_source_lines_alone_is_saved_but_no_change_is_not(ledger, keeper, whole):
    assert press(keeper, whole, "save", {"reason": "none"}).status == 400
    name = next(name for name, text in whole.fields.items() if name.endswith("lines.0.value"))
    press(keeper, whole, "save", {name: "8, 9, 10", "reason": "clearer"})
    assert events(ledger)[1:] == ["corrected"]


def test_a_doubt_is_accepted(ledger, keeper):
    ledger.append(read(REYNOLDS).replace(doubts=(Problem(message="no term accounts for 4"),)))
    form = Form(keeper.get(ADDRESS))
    assert press(keeper, form, "save", {"reason": "harmless"}).status == 400
    press(keeper, form, "save", {"reason": "harmless", "doubt.0": "yes"})
    assert ledger.show("41556").reading.doubts is None


def test_a_memo_is_retracted_and_put_back(ledger, keeper, whole):
    assert press(keeper, whole, "retract").status == 400
    assert "is retracted" in press(keeper, whole, "retract", {"reason": "a test"}).text
    press(keeper, Form(keeper.get(ADDRESS)), "save", {"reason": "it was real"})
    assert ledger.show("41556").reading == read(REYNOLDS)


@pytest.mark.parametrize("button", ["save", "retract"])
def test_a_stale_page_is_refused_however_often_it_is_sent(ledger, keeper, held, button):
    ledger.correct(REYNOLDS, reason="a better copy")
    page = press(keeper, held, button, mended(held))
    assert page.status == 409 and "a better copy" in page.text and page.fields["reason"] == "a misprint"
    assert press(keeper, page, button).status == 409
    assert events(ledger) == ["held", "corrected"]


@pytest.mark.both_stores
def test_a_rival_who_gets_in_between_the_check_and_the_write_wins(db, ledger, monkeypatch):
    ledger.append(REYNOLDS)
    extend = ledger._log.extend

    def overtaken(*arguments):
        with Ledger.open(db) as rival:
            rival.retract("41556", reason="first")
        extend(*arguments)

    monkeypatch.setattr(ledger._log, "extend", overtaken)
    with pytest.raises(MemoChanged):
        ledger.correct(read(REYNOLDS).replace(subject="Second"), reason="second", last_seen=1)
    assert events(ledger)[1:] == ["retracted"]


def test_a_reader_is_told_why_it_cannot_be_saved(ledger, contracts, visitor, held):
    read_only = app_for(Site(ledger, contracts, "unused", is_read_only=True)).test_client()
    for browser, why in ((visitor, "with its secret"), (read_only, "read-only")):
        assert why in browser.get(ADDRESS).text
        assert press(browser, held, "save", mended(held)).status == 403


def test_bad_requests_get_a_page(keeper, whole):
    assert keeper.get("/review/OCC/7").status_code == 404
    assert keeper.get(f"{ADDRESS}?saved_after=1").status_code == 404
    assert keeper.send(ADDRESS, do="save").status_code == 400
    for button in ("", "remove memo", "add nothing", "save"):
        assert keeper.send(ADDRESS, do=button, last_seen="1").status_code == 400


def test_the_queue_is_paged(ledger, keeper):
    assert "No memo is held" in keeper.get("/review").text
    memo = read(REYNOLDS).replace(problems=(Problem(message="<b>unread</b>"),))
    ledger.append(*(memo.replace(number=str(100 + index)) for index in range(PAGE_SIZE + 1)))
    first, second = keeper.get("/review").text, keeper.get("/review?page=2").text
    assert (first.count('href="/review/OCC/'), second.count('href="/review/OCC/')) == (PAGE_SIZE, 1)
    assert "<b>unread" not in first and 'rel="next"' in first and 'rel="next"' not in second
