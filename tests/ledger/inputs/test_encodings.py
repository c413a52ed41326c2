"""One rule for every reader: Western text is read, and text in another code page is refused."""

import io
from pathlib import Path

import pytest
from stories import edited

from ledger import UnreadableFile, read
from ledger.inputs.formats import decoding

WESTERN = [
    *("Société Générale", "SOCIÉTÉ", "Müller", "Größe", "Conceição", "Hämäläinen", "Þórður þú", "Škoda"),
    *("L’Oréal", "“Été”", "“A”", "“A”…", "•\xa0“B”", "“I’m", "the“Company”", "rock’n’roll", "„Gruß“"),
    *("«\xa0École\xa0»", "«à", "«\xa0coté\xa0»", "¿Él?", "café”", "2016–2017", "a — b", "————", "••••1234"),
    *("1\xa0000\xa0\xa0\xa0\xa0€", "£5–£10", "52½¢", "±5°", "§§ 3", "n°5", "Nestlé®", "Nestlé¹", "1ª", "à"),
    *("É. Zola", "SOCIéTé", "col·lecció", "d´água", "3×4", "Ø12", "µg"),
]
FOREIGN = {
    "cp1251": ["Счета", "Ли", "ВТБ", "Лёд", "счёт_1", "Ян2"],
    "gbk": ["张伟", "李娜", "王", "高", "中国银行", "张伟1", "A股"],
    "cp932": ["山田", "田中", "鈴木", "三菱", "日本", "吉田", "トヨタ", "あい", "ﾄﾖﾀ"],
    "cp949": ["김민", "삼성", "이", "현대차"],
    "cp1250": ["Łódź", "Wałęsa"],
    "cp850": ["Société", "Müller"],
    "mac_roman": ["Société", "Müller"],
}


def streamed(data):
    return "".join(decoding.decoded_blocks(io.BytesIO(data), 1000))


@pytest.fixture(params=["whole", "streamed"])
def decoded(request, monkeypatch):
    monkeypatch.setattr(decoding, "_BLOCK_BYTES", 7)
    return decoding.decode if request.param == "whole" else streamed


def test_western_text_is_read(decoded):
    text = "".join(f"RAI,{name},1\n" for name in WESTERN)
    assert decoded(text.encode("cp1252")) == text


@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_stray_bytes_among_utf_8_are_read(decoded, mark):
    data = f"{mark}山田 Müller".encode() + b"\xae Soci\xe9t\xe9 \x93" + "Счета".encode() + b"\x94\xa0\n"
    assert decoded(data) == "山田 Müller® Société “Счета”\xa0\n"


@pytest.mark.parametrize(("page", "name"), [(page, name) for page, names in FOREIGN.items() for name in names])
def test_one_name_in_another_code_page_is_refused_with_its_line(decoded, page, name):
    with pytest.raises(UnreadableFile, match=r"line 901: .*Save it as UTF-8"):
        decoded(b"RAI,M\xfcller,1\r\n" * 900 + f"RAI,{name},1\r\n".encode(page))


def test_a_json_memo_in_another_code_page_is_refused():
    with pytest.raises(UnreadableFile, match=r"line 6: .*Save it as UTF-8"):
        read(edited("eurex-ratio", "Reconstruction", "山田").decode().encode("cp932"))


def test_quotes_in_another_code_page_are_refused(run, ledger):
    Path("in.csv").write_bytes(("symbol,date,name\n" + "RAI,2017-07-24,x\n" * 900 + "RAI,,김민\n").encode("cp949"))
    result = run("join", "in.csv", "-o", "out.csv")
    assert (result.code, "in.csv: line 902:" in result.err, Path("out.csv").exists()) == (1, True, False)
