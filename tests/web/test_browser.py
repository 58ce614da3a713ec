"""The console in Chromium."""

import gzip
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.command import short
from tests.support.files import BULK, EUROPE, PAIR, RING, ROUTED, TOO_WIDE, request

pytestmark = pytest.mark.slow

HTML = '<img src=x onerror=alert(1)>"'


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def fill(page, **fields):
    for label, text in fields.items():
        page.get_by_label(label.replace("_", " "), exact=True).fill(text)


def tab_to(page, name):
    for _ in range(60):
        page.keyboard.press("Tab")
        if page.evaluate("(document.activeElement.labels?.[0] ?? document.activeElement).innerText").startswith(name):
            return
    pytest.fail(f"the keyboard does not reach {name}")


def says(page, text, where="main"):
    expect(page.locator(where)).to_contain_text(text)


@pytest.mark.lab
def test_from_a_drawing_through_a_refusal_and_a_review_by_keyboard_to_an_active_slice(ring, serve, visit, accessible):
    server = serve()
    user = visit(server, ring.user("lab1", "--key", ring.key()), timezone_id="Asia/Tokyo")
    operator = visit(server, ring.user("ops", "--role", "operator"))
    user.get_by_role("link", name="New slice", exact=True).click()
    for name in ("client", "server"):
        press(user, "Add a node")
        fill(user, Name=name, Cores="2")
    user.locator(".handle").drag_to(user.get_by_role("button", name="Node client").locator(".body"))
    fill(user, Bandwidth="900 Mbit/s")
    says(user, "It cannot fit", "#verdict")
    expect(user.get_by_role("button", name="Link link1, at fault")).to_have_count(1)
    accessible(user)
    user.get_by_role("button", name=re.compile("Apply: It would fit with 200 Mbit")).click()
    says(user, "It fits", "#verdict")
    user.get_by_role("button", name="Link link1").press("Enter")
    fill(user, Slice_name="drawn", For="2h", Bandwidth="150 Mbit/s")
    press(user, "Submit")
    says(user, "pending", "h1")
    says(user, "GMT+9", "#summary")

    operator.get_by_role("link", name="drawn").press("Enter")  # which appears without a reload
    says(operator, "on CPLEX")
    accessible(operator)
    tab_to(operator, "link1")
    shares = operator.locator("#place .share:visible").all_text_contents()
    assert {"67%", "33%"} <= set(shares)
    tab_to(operator, "On h")
    operator.keyboard.press("Enter")
    expect(operator.locator("pre:visible")).to_contain_text("vxlan")
    operator.reload()
    tab_to(operator, "Approve")
    operator.keyboard.press("Enter")
    says(operator, '"drawn" is active')
    says(user, "How to log in")
    assert (
        ring.ssh(user.locator("td code").first.inner_text(), ring.folder / "id.pub", "ping -c 1 -w 3 server").returncode
        == 0
    )
    accessible(user)

    user.get_by_label("Renew for, or until").fill("2090-01-02 9:00")
    press(user, "Renew")
    says(user, "The lease is changed")
    assert ring.json("show", "drawn")["ends"] == "2090-01-02T00:00:00Z"
    user.get_by_text("Delete…").click()
    press(user, "Delete drawn")
    says(user, "is deleted")
    assert ring.booked() == {}


@pytest.mark.lab
def test_a_reconfiguration_and_a_drain(ring, serve, visit, accessible):
    ring.deploy("stream", PAIR)
    ring.deploy("bulk", BULK)
    page = visit(serve(), ring.user("ops", "--role", "operator"))
    says(page, "▲90%", "#map")
    accessible(page)
    page.get_by_role("link", name="Reconfiguration").click()
    says(page, "link h1-h2 is 90% booked")
    before, after = (figure.locator(".total").count() for figure in page.locator("figure").all())
    assert (before, after) == (2, 3)
    accessible(page)
    press(page, "Approve plan 1")
    says(page, "1 move made")
    assert ring.pings("stream", "client", "server")
    page.get_by_role("link", name="Reconfiguration").click()
    says(page, re.compile(r"applied\s*1\s*0\.40"))
    page.get_by_label("Host or link").fill("h4")
    press(page, "Preview a drain")
    says(page, "h4 is drained")
    assert "h4-h5" in ring.booked()
    press(page, "Drain h4")
    says(page, "1 move made")
    assert "h4-h5" not in ring.booked()
    page.goto("/")
    says(page, "drained", "#attention")
    ring("undrain", "h4")
    expect(page.locator("#attention")).not_to_contain_text("drained")


def test_html_in_names_stays_text_and_every_page_fits_a_phone(cli, serve, visit, accessible):
    cli("inventory", "import", cli.file(RING.read_text().replace("+node+h4", "+node+&lt;img src=x onerror=alert(1)>")))
    asked = request({HTML: "h1", "y": None}, [(HTML, "y", 1000)]).replace(
        '"link0"', '"&lt;/svg>&lt;script>alert(1)&lt;/script>"'
    )
    for name in ("kept", "other"):
        cli.submit(name, asked)
    cli.submit("refused", request([HTML, "y"], [(HTML, "y", 10**9)]), status=3)
    page = visit(serve(), cli.user("ops", "--role", "operator"), viewport={"width": 375, "height": 700})
    page.goto("/review/other")
    first = cli.json("show", "other")["hosts"]["y"]
    page.get_by_label("Away from").select_option(first)
    press(page, "Embed again")
    says(page, "has a new place")
    assert cli.json("show", "other")["hosts"]["y"] != first
    page.get_by_label("Away from").select_option(label="h1")
    press(page, "Embed again")
    says(page, f'binds "{HTML}" there', "[role=alert]:visible")
    page.get_by_label("Reason").fill(HTML)
    press(page, "Reject")
    says(page, "Review kept", "h1")
    paths = [
        "/",
        "/review",
        "/review/kept",
        "/slices",
        "/slices/other",
        "/slices/refused",
        "/reconfiguration",
        "/new/testbed",
    ]
    for path in [*paths, "/reconfiguration/drain?component=h1", "/sign-in", "/new"]:
        page.goto(path)
        if path == "/new":
            page.get_by_label("RSpec", exact=True).fill(asked.replace('"1000"', '"999999"'))
            says(page, HTML, "#verdict")
        assert page.locator("main img, main script").count() == 0
        if path.count("/") == 2 and path != "/new/testbed":
            says(page, HTML)
        accessible(page)


def test_files_go_in_and_out_of_the_editor(cli, serve, visit):
    cli("inventory", "import", EUROPE)
    page = visit(serve(), cli.user("lab1"))

    def saved(button):
        with page.expect_download() as download:
            press(page, button)
        return Path(download.value.path())

    page.goto("/new")
    packed = {
        "name": "a.xml.gz",
        "mimeType": "application/gzip",
        "buffer": gzip.compress(ROUTED.read_text().encode("utf-16")),
    }
    page.get_by_label("Open an RSpec").set_input_files(packed)
    says(page, "It fits", "#verdict")
    assert saved("Download the RSpec").read_text() == ROUTED.read_text()
    press(page, "Add a node")
    page.get_by_label("Link to").select_option(label="office")
    press(page, "Link")
    page.get_by_role("button", name="Node bob").press("Delete")
    assert cli.json("rspec", "show", saved("Download the RSpec"))["links"][0]["members"] == [
        "alice",
        "gateway",
        "node1",
    ]
    press(page, "Undo")
    page.get_by_role("button", name="Node bob").press("Enter")
    fill(page, Memory="plenty")
    says(page, "The memory of bob", "#verdict")
    page.get_by_label("RSpec", exact=True).fill(TOO_WIDE.read_text())
    page.get_by_role("button", name=re.compile("Apply: .*ties to another testbed")).click()
    says(page, "It fits", "#verdict")

    page.goto("/new/testbed")
    press(page, "Add a switch")
    for _ in range(2):
        press(page, "Add a server")
        fill(page, Cores="4", Position="37.98, 23.73")
        page.get_by_label("Link to").select_option(label="switch1")
        press(page, "Link")
    drawn = saved("Save as an advertisement")
    (flow,) = cli.json("plan", cli.file(request("xy", [("x", "y", 10**6)])), "--inventory", drawn)["routes"]["link0"]
    assert sorted(short(flow["path"])) == ["host1", "host2", "switch1"]


def test_the_editor_loses_no_work(cli, serve, visit):
    cli("inventory", "import", RING)
    page = visit(serve(), cli.user("lab1"))
    page.goto("/new")
    rspec, parts = page.get_by_label("RSpec", exact=True), page.locator("#canvas .part")
    for _ in range(2):
        press(page, "Add a node")
    page.reload()
    expect(parts).to_have_count(2)
    fill(page, For="2 hourz")
    rspec.fill(PAIR.read_text())
    expect(parts).to_have_count(3)
    rspec.fill(broken := PAIR.read_text().replace("</rspec>", "<"))
    says(page, "cannot be read", "#verdict")
    expect(page.get_by_label("Nodes may share hosts")).to_be_disabled()
    page.goto("/")
    page.go_back()
    expect(rspec).to_have_value(broken)
    press(page, "Clear")
    press(page, "Add a node")
    rspec.fill(PAIR.read_text())
    expect(parts).to_have_count(3)
    press(page, "Undo")
    expect(parts).to_have_count(1)
    page.get_by_label("Open an RSpec").set_input_files(
        {"name": "a.gz", "mimeType": "text/xml", "buffer": b"\x1f\x8bjunk"}
    )
    says(page, "still the earlier one", "#verdict")
    fill(page, For="2h", Slice_name="kept")
    press(page, "Submit")
    says(page, "pending", "h1")
    page.get_by_label("Renew for, or until").fill("10m")
    press(page, "Renew")
    says(page, "would shorten")
    page.goto("/new")
    expect(rspec).to_have_value("")
    assert list(cli.json("show", "kept")["hosts"]) == ["node1"]


def test_a_map_zooms_by_wheel_pans_by_drag_and_keeps_its_view(cli, serve, visit):
    cli("inventory", "import", RING)
    page = visit(serve(), cli.user("ops", "--role", "operator"))
    scene = page.locator("#map .scene")
    whole = scene.bounding_box()
    x, y = round(whole["x"] + 200), round(whole["y"] + 100)
    page.mouse.move(x, y)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -500)
    page.keyboard.up("Control")
    expect(scene).to_have_attribute("transform", re.compile(r"scale\(2\)"))
    zoomed = scene.bounding_box()
    assert x - zoomed["x"] == pytest.approx(2 * (x - whole["x"]), abs=2)
    page.mouse.down()
    page.mouse.move(x + 40, y)
    page.mouse.up()
    assert scene.bounding_box()["x"] == pytest.approx(zoomed["x"] + 40, abs=1)
    view = scene.get_attribute("transform")
    scene.evaluate("scene => scene.id = 'earlier'")
    cli("drain", "h4", "--apply")
    expect(page.locator("#earlier")).to_have_count(0)
    expect(scene).to_have_attribute("transform", view)
    press(page, "Fit the whole picture")
    expect(scene).to_have_attribute("transform", re.compile(r"scale\(1\)"))
