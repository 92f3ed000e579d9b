"""Threads that print at once. Each test makes them pause where they could spoil each other."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pypdfium2
import uharfbuzz
from reportlab import rl_config
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFontFile

from carw.printing import typefaces
from carw.printing.cards import print_cards
from carw.printing.lettering import runs
from carw.printing.previews import picture_of
from tests.helpers import pdf_pages
from tests.printing.test_cards import card


def at_once(work, inputs):
    together = threading.Barrier(len(inputs))

    def begin(each):
        together.wait()
        return work(each)

    with ThreadPoolExecutor(len(inputs)) as threads:
        return list(threads.map(begin, inputs))


def pdf_for(customer):
    return print_cards([card(customer=customer)]).pdf


def test_a_pdf_is_the_same_whatever_else_is_being_printed(monkeypatch):
    monkeypatch.setattr(rl_config, "invariant", 1)  # no time of day in the file
    customers = ["Szkoła Łąkowa", "Школа", "Σχολείο", "Mill"]
    alone, seek = list(map(pdf_for, customers)), TTFontFile.seek

    def seek_and_pause(font, place):
        seek(font, place)
        time.sleep(0.0001)

    monkeypatch.setattr(TTFontFile, "seek", seek_and_pause)
    assert at_once(pdf_for, customers) == alone


def test_words_that_are_shaped_at_once_keep_their_own_glyphs(monkeypatch):
    """The joined letters of N'Ko have no codes, so ReportLab finds a free one for each."""

    class Pausing(dict):
        def __contains__(self, code):
            is_taken = super().__contains__(code)
            time.sleep(0 if is_taken else 0.02)
            return is_taken

    def by_harfbuzz(word):
        buffer = uharfbuzz.Buffer()
        buffer.add_str(word)
        buffer.guess_segment_properties()
        uharfbuzz.shape(uharfbuzz.Font(uharfbuzz.Face(blob)), buffer)
        return [glyph.codepoint for glyph in buffer.glyph_infos]

    typefaces.register()
    face = pdfmetrics.getFont(typefaces.REGULAR).face
    blob = uharfbuzz.Blob.from_file_path(face.filename)
    monkeypatch.setattr(face, "charToGlyph", Pausing(face.charToGlyph))
    words = [letter * 3 for letter in "ߓߔߕߖ"]
    shaped = at_once(lambda word: runs(word, typefaces.REGULAR)[0].glyphs, words)
    glyphs = [[face.charToGlyph[ord(each)] for each in word] for word in shaped]
    assert glyphs == list(map(by_harfbuzz, words))


def test_a_card_is_printed_in_the_middle_of_a_long_job():
    meanwhile = []

    def progress(*_):
        meanwhile.append(other.submit(pdf_for, "Depot").result(timeout=60))

    with ThreadPoolExecutor(1) as other:
        print_cards([card(number=number) for number in range(9)], progress=progress)
    assert "Depot" in pdf_pages(meanwhile[0])[0]


def test_nothing_of_pdfium_s_is_left_for_another_thread_to_free(monkeypatch):
    made, render = [], pypdfium2.PdfPage.render

    def render_and_keep(page, **options):
        made.append(render(page, **options))
        monkeypatch.setattr(made[0], "close", made.clear)
        return made[0]

    monkeypatch.setattr(pypdfium2.PdfPage, "render", render_and_keep)
    assert picture_of(pdf_for("Mill")).startswith(b"\x89PNG") and not made
