"""`emberflow explore` on the hybrid plant: its page in Chromium, and its server's guards."""

import http.client
import json
import os
import socket
from urllib.parse import urlsplit

import psutil
import pytest
from explorer_session import AT_REST, browser, chromium, enter, found, headline, opened, served

import emberflow

pytestmark = [pytest.mark.integration, pytest.mark.solver]
MARKUP = "<img src=x onerror=alert(1)> & <b>bold</b>"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("explored")
    (folder / "prices.csv").write_text("price [GBP/MWh]\n" + "50\n" * 24)
    lines = ['extends = "hybrid-caes"', f'description = "{MARKUP}"', 'series.price.file = "prices.csv"']
    (folder / "plant.toml").write_text("\n".join(lines))
    return folder


@pytest.fixture(scope="module")
def server(folder):
    with served(folder / "plant.toml", "--set", "wind.power=1.2 MW") as running:
        yield running


@pytest.fixture(scope="module")
def window():
    if not chromium():
        stop = pytest.fail if os.environ.get("EMBERFLOW_NEEDS_BROWSER") else pytest.skip
        stop("Chromium is not installed")
    with browser() as window:
        yield window


@pytest.fixture
def page(window, server):
    page = opened(window, server[1])
    yield page
    assert page.faults == []
    page.close()


def request(server, path, order=None, headers=None):
    address = urlsplit(server[1])
    connection = http.client.HTTPConnection(address.netloc, timeout=120)
    whole = path if path.startswith("/") else address.path + path
    connection.request("GET" if order is None else "POST", whole, order and json.dumps(order), headers or {})
    response = connection.getresponse()
    response.text = response.read().decode()
    connection.close()
    return response


def downloaded(page, button, path):
    with page.expect_download() as download:
        page.click(button)
    download.value.save_as(path)
    return path


def test_a_burst_ends_on_the_last_value_and_the_case_file_reproduces_it(page, folder, tmp_path):
    enter(page, "prices.wind", "30 EUR/MWh")
    solves = []
    page.on("request", lambda sent: sent.url.endswith("solve") and solves.append(sent))
    found(page, "air_store.max_pressure").locator("[type=range]").evaluate(
        "x => { for (let n = 701; n <= 900; n++) x.value = n / 10, x.dispatchEvent(new Event('input')) }"
    )
    page.wait_for_selector(AT_REST)
    assert len(solves) <= 2

    result = emberflow.run(downloaded(page, "#save-case", tmp_path / "saved.toml"))
    assert result.inputs["air_store.max_pressure"].value == 90
    assert result.inputs["wind.power"].value == 1200
    assert result.inputs["series.price.file"].value == str(folder.resolve() / "prices.csv")
    assert headline(page) == pytest.approx({x: result.results[x].value for x in result.headline}, rel=1e-6)
    assert page.locator("#warnings li").all_text_contents() == result.warnings

    # The flowsheet was drawn at 70 bar, and must now have the report's every word at 90.
    report = downloaded(page, "#save-report", tmp_path / "report.html").read_text("utf-8")
    states = [text for text in page.locator("#flowsheet text").all_text_contents() if "kg/s" in text]
    assert len(states) > 40
    assert [text for text in states if f">{text}<" not in report] == []
    assert page.locator("#capital .number").first.inner_text() in report


def test_an_impossible_design_names_its_limit_and_keeps_the_last_good_one(page):
    enter(page, "air_store.max_pressure", "8 MPa")
    good = headline(page)
    enter(page, "gasifier.equivalence_ratio", "0.9")
    assert "it should be" in page.inner_text("#reason")
    assert "last design that worked, with gasifier.equivalence_ratio = 0.35" in page.inner_text("#kept")
    assert headline(page) == good
    assert page.is_disabled("#pin") and page.is_disabled("#save-report")
    page.click("#reason button:text('engine.power')")
    assert page.input_value("#find") == "engine.power"
    page.click("#go-back")
    page.wait_for_selector("[data-state=current]")
    assert page.locator("#changes span").all_text_contents() == ["air_store.max_pressure = 8 MPa"]


def test_by_keyboard_alone(page):
    before = headline(page)
    page.keyboard.press("/")
    page.keyboard.type("electric power to the compressors")
    page.keyboard.press("Tab")
    page.keyboard.type("3 bar\n")
    assert "cannot be converted" in page.wait_for_selector("#found .fault:not(:empty)").inner_text()
    page.keyboard.press("Escape")
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    page.wait_for_selector("#changes :text('wind.power = 1210 kW')")
    page.wait_for_selector("#spoken:has-text('Solved')", state="attached")
    page.wait_for_selector(AT_REST)
    assert headline(page)["net_power"] > before["net_power"]
    page.focus("#tab-flowsheet")
    page.keyboard.press("ArrowRight")
    page.wait_for_selector("#energy svg")
    nameless = "all => all.filter(x => !x.labels.length && !x.ariaLabel).length"
    assert page.eval_on_selector_all("input, select", nameless) == 0


def test_the_inputs_that_matter_come_first_and_text_stays_text(page):
    page.select_option("#rank-by", "capital_cost")
    assert page.locator("#ranked .row").first.get_attribute("data-key") == "costs.capital_multiplier"
    assert page.text_content("#description") == MARKUP
    assert found(page, "series.price.file").locator("[type=text]").is_disabled()


def test_pins_are_compared_and_tabs_keep_apart(page, window, server):
    first = headline(page)
    page.click("#pin")
    enter(page, "costs.capital_multiplier", "2")
    other = opened(window, server[1], 768, 1024)
    assert headline(other) == pytest.approx(first)
    assert other.evaluate("document.documentElement.scrollWidth") == 768
    other.close()
    page.reload()
    page.wait_for_selector(AT_REST)
    assert headline(page)["capital_cost"] == pytest.approx(2 * first["capital_cost"])
    page.click("#tab-compare")
    assert page.locator("#compare tr:has-text('capital_multiplier') td").all_text_contents() == ["1", "2"]


def test_a_plot_marks_the_points_that_cannot_work(page):
    page.click("#tab-plot")
    page.select_option("#plot-input", "operation.charge_time")
    for field, text in (("low", "6"), ("high", "1200 min"), ("points", "8")):
        page.fill(f"#plot-{field}", text)
    page.click("#plot-go")
    page.wait_for_selector("#plot-status:has-text('8 of 8 points')")
    assert page.locator(".chart circle").count() + page.locator(".chart .infeasible").count() == 8
    assert "at most 24 h" in page.locator(".chart .infeasible").last.text_content()


def test_an_optimisation_stops_and_another_finds_a_better_design(page, server):
    before = headline(page)
    page.click("#tab-optimise")
    page.click("#search-go")
    page.wait_for_selector("#search-status:has-text('Loading')")
    enter(page, "costs.capital_multiplier", "1.1")
    page.click("#search-stop")
    page.wait_for_selector("#search-status:has-text('Stopped')")
    assert len(psutil.Process(server[0].pid).children()) == 1

    page.click("#reset")
    while page.locator("#varied tr").count() > 1:
        page.locator("#varied button").last.click()
    page.click("#search-go")
    page.click("#use-optimum")
    page.wait_for_selector("[data-state=current]")
    assert headline(page)["coe"] < before["coe"]


def test_only_its_own_address_and_page_are_answered(server):
    served_page = request(server, "")
    assert served_page.status == 200
    assert "default-src 'none'" in served_page.getheader("Content-Security-Policy")
    for path in ("/", "/wrong/", "/wrong/main.js", "/%C3%A9/"):
        assert request(server, path).status == 403
    assert request(server, "/wrong/api/case", {"job": ""}).status == 403
    for headers in ({"Host": "plant.example"}, {"Origin": "http://plant.example"}, {"Origin": "null"}):
        assert request(server, "api/case", {"job": ""}, headers).status == 403
    assert request(server, "..%2Fapp.py").status == 404
    listening = [x for x in psutil.net_connections() if x.pid == server[0].pid and x.status == "LISTEN"]
    assert [(x.family, x.laddr.ip) for x in listening] == [(socket.AF_INET, "127.0.0.1")]


@pytest.mark.parametrize("key", ["series.price.file", "Series.Price.File", "series.price", "extends"])
def test_no_request_can_name_a_file(server, folder, key):
    file = str(folder / "prices.csv")
    search = {"sense": "minimize", "objective": "coe", "vary": {key: [file, file]}}
    orders = {name: {"changes": {key: file}} for name in ("solve", "rank", "report", "case-file")}
    for name, order in (orders | {"check": {"key": key, "typed": file}, "optimize": search}).items():
        answer = json.loads(request(server, f"api/{name}", order).text)
        assert list(answer) == ["error"] and key in answer["error"]
    assert request(server, "api/solve", {"changes": {"series": {"price": {"file": file}}}}).status == 400


def test_requests_are_limited(server):
    assert request(server, "api/solve", {"job": "x" * 70_000}).status == 413
    assert request(server, "api/solve", {"changes": {"wind.power": "1" * 3000}}).status == 400
    stages = {"changes": {"compressor.stages": "1000"}}
    assert "from 2 to 6" in request(server, "api/solve", stages).text
