"""Every memo in what the user gives is stored or reported."""

import gzip
import io
import lzma
import mailbox
import os
import tarfile
import zipfile
from email.message import EmailMessage
from pathlib import Path

import pytest
from forms import paged_pdf, web_page
from stories import SHARED, edited, process, sample, split

from ledger import UnreadableFile, read
from ledger.inputs import limits
from ledger.model.events import Effective, SourceRef
from ledger.store.log import Entry

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and links")
RAI, CAG, BAT = (sample(stem).read_text(encoding="utf-8") for stem in ("occ-41556", "occ-40015", "jse-460"))
PDFS = {"a/41556.pdf": paged_pdf(RAI), "40015.pdf": paged_pdf(CAG)}


def zipped(files, method=zipfile.ZIP_STORED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred(files):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return file.getvalue()


def message(body, files=None, html=None):
    mail = EmailMessage()
    mail["Subject"] = "Today's memos"
    mail.set_content(body)
    if html:
        mail.add_alternative(html, subtype="html")
    for name, content in (files or {}).items():
        if isinstance(content, EmailMessage):
            mail.add_attachment(content)
        else:
            kind = "image" if name.endswith(".png") else "application"
            mail.add_attachment(content, maintype=kind, subtype="octet-stream", filename=name)
    return mail


def mbox(*messages):
    box = mailbox.mbox("made.mbox")
    for each in messages:
        box.add(each)
    box.close()
    return Path("made.mbox").read_bytes()


def results(ledger, *inputs):
    return [(each.status, each.memo) for each in ledger.append(*inputs)]


@pytest.mark.parametrize(
    "pack",
    [
        lambda: zipped(PDFS),
        lambda: zipped(PDFS | {"__MACOSX/._40015.pdf": b"\x00", "README.txt": b"Hello"}, zipfile.ZIP_DEFLATED),
        lambda: tarred(PDFS),
        lambda: gzip.compress(tarred({f"./{name}": content for name, content in PDFS.items()})),
        lambda: lzma.compress(tarred(PDFS)),
        lambda: zipped({"1.gz": gzip.compress(RAI.encode()), "inner.tar": tarred({"2.txt": CAG.encode()})}),
        lambda: mbox(message(RAI), message("Attached.", {"40015.pdf": PDFS["40015.pdf"]})),
        lambda: message(RAI, {"40015.pdf": PDFS["40015.pdf"]}).as_bytes(),
        lambda: message("See both.", PDFS | {"logo.png": b"\x89PNG\x00\x00\x00\x01"}).as_bytes(),
        lambda: message("Zipped.", {"memos.zip": zipped(PDFS)}).as_bytes(),
        lambda: message(RAI, {"forwarded": message(CAG)}, html=web_page(RAI).decode()).as_bytes(),
        lambda: message("Open this in a browser.", {"1.txt": CAG.encode()}, html=web_page(RAI).decode()).as_bytes(),
    ],
)
def test_each_memo_in_a_container_is_stored(ledger, contracts, pack):
    assert results(ledger, pack()) == [("appended", "41556"), ("appended", "40015")]
    assert str(contracts.terms("BTI1")[0].deliverable) == "52 BTI + cash in lieu of 0.6 BTI + $2,944.00"
    assert read(ledger.source("40015")).number == "40015"
    assert {each.status for each in ledger.reread()} == {"unchanged"}


def test_an_outcome_names_its_member_and_a_bad_member_stops_nothing(run):
    Path("memos.zip").write_bytes(zipped({"notes.txt": b"Lunch at one.", "x/41556.txt": RAI, "scan.png": b"\x00" * 99}))
    result = run("append", "memos.zip", "--json")
    assert [(each["source"], each["status"]) for each in result.json] == [
        ("memos.zip/notes.txt", "refused"),
        ("memos.zip/x/41556.txt", "appended"),
        ("memos.zip/scan.png", "refused"),
    ]
    assert result.code == 1


def test_a_held_member_says_how_to_get_it_back(run):
    Path("memos.zip").write_bytes(zipped({"1.txt": edited("occ-41556", "1) 52 British", "1) 25 British")}))
    assert "`caledger show OCC:41556 --source | caledger read -`" in run("append", "memos.zip").err


def test_an_email_with_one_memo_is_kept_whole(ledger):
    content = message("Attached.", {"41556.pdf": PDFS["a/41556.pdf"]}).as_bytes()
    assert results(ledger, content) == [("appended", "41556")]
    assert ledger.source("41556") == content
    assert "Reynolds" in ledger.show("41556").text


def with_second_header_damaged():
    whole = tarred({"1.txt": RAI.encode(), "2.txt": CAG.encode()})
    return whole.replace(b"2.txt", b"3.txt", 1)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: (RAI + BAT).encode(), "holds memos #41556 and #460/2015"),
        (lambda: (BAT + RAI).encode(), "holds memos #41556 and #460/2015"),
        (lambda: (BAT + BAT.replace("460/2015", "461/2015")).encode(), "holds memos #460/2015 and #461/2015"),
        (lambda: paged_pdf(RAI + BAT), "holds memos"),
        (lambda: (RAI + split(1, "2022-03-01", "ZA", "2022-03-10").model_dump_json()).encode(), "one in JSON"),
        (lambda: b"".join(PDFS.values()), "several PDFs"),
        (lambda: zipped(PDFS) + zipped({"1.txt": BAT}), "several archives"),
        (lambda: zipped(PDFS)[:-60], "damaged"),
        (lambda: zipped({"1.txt": RAI}).replace(b"2,944", b"2,945"), "damaged"),
        (lambda: gzip.compress(RAI.encode())[:-20], "damaged or cut short"),
        (with_second_header_damaged, "may have lost a memo"),
        (lambda: tarred({"1.txt": RAI.encode()}) + tarred({"2.txt": CAG.encode()}), "may have lost a memo"),
        (lambda: message(RAI, {"1.txt": CAG.encode()}).as_bytes()[: len(RAI) + 600], "cut short"),
        (lambda: message(RAI, {"scan.png": bytes(range(256)) * 200}).as_bytes(), "binary"),
        (lambda: mbox(message(RAI), message("Lunch at one.")), "not an OCC memo"),
        (lambda: zipped({"[Content_Types].xml": "<Types/>", "word/document.xml": RAI}), "Office document"),
        (lambda: zipped({}), "no file to read"),
    ],
)
def test_what_may_hide_a_memo_is_reported(ledger, content, cause):
    last = ledger.append(content())[-1]
    assert (last.status, cause in last.reasons[0]) == ("refused", True), last


def nested(levels):
    return gzip.compress(nested(levels - 1)) if levels else RAI.encode()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: nested(6), "over 5 levels"),
        (lambda: zipped({f"{n}.txt": "" for n in range(11)}), "over 10 files"),
        (lambda: zipped({f"{n}.zip": zipped({"1": "", "2": "", "3": ""}) for n in range(4)}), "over 10 files"),
        (lambda: tarred({f"{n}.txt": b"" for n in range(11)}), "over 10 files"),
        (lambda: zipped({"1.gz": gzip.compress(b" " * 3_000_000)}), "unpacks to far more"),
        (lambda: b"MIME-Version: 1.0\nContent-Type: multipart/mixed; boundary=b\n\n" + b"--b\n\n" * 200_000, "parts"),
        (lambda: b"<html>" + b"<b>" * 300_000, "HTML tags"),
    ],
)
def test_a_container_past_a_limit_is_refused_and_the_batch_goes_on(ledger, monkeypatch, content, cause):
    monkeypatch.setattr(limits, "MEMBERS", 10)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1_000_000)
    *_, refused, after = ledger.append(content(), sample("occ-40015"))
    assert (cause in refused.reasons[0], after.status) == (True, "appended"), refused


def test_a_command_that_takes_one_memo_refuses_two():
    assert read(zipped({"1.txt": RAI})).number == "41556"
    with pytest.raises(UnreadableFile, match="holds both"):
        read(zipped(PDFS))


def test_rereading_finds_the_memos_that_a_stored_archive_still_holds(ledger):
    content, log = zipped(PDFS), ledger._log
    source = SourceRef.of("memos.zip", content)
    log.extend(log.head(), [Entry(Effective, "OCC:41556", 1, read(RAI.encode()), source)], {source.sha256: content})
    assert "also holds OCC:40015" in ledger.reread()[0].reasons[0]
    assert results(ledger, ledger.source("41556")) == [("duplicate", "41556"), ("appended", "40015")]
    assert ledger.reread("41556")[0].reasons == ()


@posix
def test_linked_folders_are_followed_once_and_a_pipe_is_reported(ledger):
    for folder in ("memos", "elsewhere"):
        Path(folder).mkdir()
    Path("elsewhere/41556.txt").write_text(RAI, encoding="utf-8")
    Path("memos/linked").symlink_to("../elsewhere")
    Path("memos/round").symlink_to("../memos")
    Path("memos/broken").symlink_to("absent")
    os.mkfifo("memos/pipe")
    assert [(each.source, each.status) for each in ledger.append("memos")] == [
        ("memos/broken", "refused"),
        ("memos/pipe", "refused"),
        ("memos/linked/41556.txt", "appended"),
    ]


@posix
def test_a_pipe_is_read_if_something_writes_to_it(ledger, monkeypatch):
    monkeypatch.setattr("ledger.system.files._PIPE_SECONDS", 0)
    os.mkfifo("pipe")
    assert "nothing writes" in ledger.append("pipe")[0].reasons[0]
    assert process("append", "/dev/stdin", input=zipped(PDFS)).returncode == 0


@posix
def test_endless_input_is_refused(ledger):
    with Path("/dev/zero").open("rb") as endless:
        assert b"Standard input is over 200 MB" in process("append", "-", stdin=endless).stderr
    assert "over 20 MB" in ledger.append("/dev/zero")[0].reasons[0]


@pytest.mark.skipif(not SHARED.is_dir(), reason="the published notices are not beside this checkout")
@pytest.mark.parametrize("is_zipped", [False, True])
def test_the_published_notices_and_two_original_pdfs(ledger, contracts, is_zipped):
    folders = [SHARED / "memos", SHARED / "pdfs"]
    files = {path.name: path.read_bytes() for folder in folders for path in folder.iterdir()}
    assert [each.status for each in ledger.append(*([zipped(files)] if is_zipped else folders))] == ["appended"] * 7
    assert str(contracts.terms("CAG1", "2016-11-14")[0].deliverable.securities[1]) == "33 LW"
    assert str(contracts.terms("SIVB", "2023-03-28", held_since="2023-03-27")[0].deliverable) == "100 SIVBQ"
    assert str(contracts.terms("FRC", "2023-05-03", held_since="2023-05-02")[0].deliverable) == "100 FRCB"
