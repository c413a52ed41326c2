import multiprocessing
import os
import zlib
from concurrent.futures import ThreadPoolExecutor

import pytest
from forms import paged_pdf
from stories import sample

from ledger import read
from ledger.inputs.formats import pdf

PDF = paged_pdf(sample("occ-41556").read_text(encoding="utf-8"))


def number_of(content):
    return read(content).number


def test_threads_can_read_pdfs_at_once():
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(number_of, [PDF] * 40)) == {"41556"}


@pytest.mark.skipif(os.name != "posix", reason="needs fork")
def test_a_forked_process_reads_with_a_reader_of_its_own():
    number_of(PDF)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert set(pool.map(number_of, [PDF] * 6)) == {number_of(PDF)}


def test_a_reader_that_died_is_replaced():
    number_of(PDF)
    for worker in pdf._pool._idle:
        worker._process.kill()
    assert number_of(PDF) == "41556"


def test_a_page_that_takes_all_memory_is_refused_and_the_batch_goes_on(ledger):
    drawing = zlib.compress(b"0 0 m 9 9 l S\n" * 6_000_000, 1)
    bomb = (
        b"%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
        b"3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 99 99]/Contents 4 0 R>>endobj\n"
        + b"4 0 obj<</Filter/FlateDecode/Length %d>>stream\n%b\nendstream endobj\n" % (len(drawing), drawing)
        + b"trailer<</Root 1 0 R>>\n%%EOF\n"
    )
    refused, after = ledger.append(bomb, PDF)
    assert ("far more memory or time" in refused.reasons[0], after.status) == (True, "appended")
