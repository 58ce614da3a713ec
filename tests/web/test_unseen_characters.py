"""Characters that hide, or turn text around, on their way from a request to a person."""

import logging
import sys
import unicodedata

import pytest
from playwright.sync_api import expect

from slicectl.model.printable import printable
from slicectl.server.logs import _Text
from tests.support.files import RING, request, services

NODE, COMMAND = "db\u202ebew", "echo safe \u2066# \u2069\u200b\x9b2K; rm\U000e0041 x"
SHOWN = (r"db\u202ebew", r"echo safe \u2066# \u2069\u200b\x9b2K; rm\U000e0041 x")
REQUEST = request([NODE, "שרת"], [(NODE, "שרת", 1000)], {NODE: services(COMMAND)})
ORDINARY = [
    "שלום עולם",
    "می\u200cخواهم",  # noqa: RUF001
    "क्\u200dष",
    "👩\u200d👩\u200d👧 ❤\ufe0f\u200d🔥 1\ufe0f\u20e3",
    "🏴\U000e0067\U000e0062\U000e0073\U000e0063\U000e0074\U000e007f",
    "葛\U000e0100",
]
SLY = [NODE, COMMAND, "a\u200db", "é\u200d\u200d", "a\ufe0f", "\u3164", "\u200f", "é\u202e", "a\r\n\u2028", "a\xadb"]


def is_clean(text):
    return not set("\u202e\u2066\u2069\u200b\x9b\U000e0041") & set(text)


def test_what_hides_is_escaped_and_ordinary_writing_is_not():
    assert list(map(printable, ORDINARY)) == ORDINARY
    assert tuple(map(printable, (NODE, COMMAND))) == SHOWN
    assert [text for text in SLY if printable(text) == text] == []
    turning = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}
    for character in map(chr, range(sys.maxunicode + 1)):
        if unicodedata.category(character) in ("Cc", "Cs") or unicodedata.bidirectional(character) in turning:
            assert printable(f"é{character}")[1:].isascii()
            assert printable(f"é{character}").isprintable()


def test_the_terminal_pictures_and_logs_escape_them_and_data_keeps_them(cli):
    cli("inventory", "import", RING)
    assert cli.submit("odd", REQUEST)["nodes"][0]["id"] == NODE
    assert NODE in cli("manifest", "odd").out
    told = [cli("review").out, cli("show", "odd", "--draw", cli.folder / "odd.svg").out]
    assert all(shown in text for text in told for shown in SHOWN)
    told.append((cli.folder / "odd.svg").read_text())
    told.append(cli("plan", cli.file(request({NODE: "h9"})), status=3).out)
    told.append(cli("stop", "odd", "nobody", status=2).err)
    failure = (ValueError, ValueError(NODE), None)
    told.append(_Text().format(logging.makeLogRecord({"msg": COMMAND, "exc_info": failure})))
    assert [(is_clean(text), SHOWN[0] in text) for text in told] == [(True, True)] * 6


@pytest.mark.slow
def test_the_console_escapes_them_and_its_forms_keep_them(cli, serve, visit):
    cli("inventory", "import", RING)
    cli.submit("odd", REQUEST)
    cli.submit("refused", request({NODE: "h9"}), status=3)
    token, server = cli.user("ops", "--role", "operator"), serve()
    page = visit(server, token)
    for path in ("/review/odd", "/slices/odd", "/slices/refused", "/slices"):
        page.goto(path)
        assert (is_clean(page.content()), SHOWN[0] in page.inner_text("main")) == (True, True), path
    assert NODE in server.call(token, "GET", "/slices/odd/manifest.xml").text
    returned = server.call(token, "POST", "/new", data={"name": "odd", "rspec": f"{REQUEST}\r\n"})
    assert (returned.status_code, NODE in returned.text, "\r\n</textarea>" in returned.text) == (409, True, True)
    page.goto("/new")
    page.fill("#rspec", REQUEST.replace('client_id="שרת"', 'client_id="שרת" component_id="h\u202e9"'))
    expect(page.locator("#verdict")).to_contain_text(r"h\u202e9")
    expect(page.locator("#canvas")).to_contain_text(SHOWN[0])
    assert is_clean(page.inner_html("#canvas") + page.inner_html("#verdict"))
    script = "async (texts) => texts.map((await import('/static/printable.js')).printable)"
    assert page.evaluate(script, ORDINARY + SLY) == list(map(printable, ORDINARY + SLY))
