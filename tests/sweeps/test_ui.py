"""The MLflow UI, as `make ui` serves it."""

import shutil
import socket

import psutil
import pytest
from helpers import assert_all_end, finish, launch, start, stored_runs, write_sweep

pytestmark = pytest.mark.slow

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
# Chromium probes a public address before it connects to any host, so it is given none. Playwright
# fetches the pages for it.
OFFLINE = ["--disable-background-networking", "--host-resolver-rules=MAP * ^NOTFOUND"]
COLUMNS = {"valid/score", "test/score", "model.latents", "model.samples", "train.seed"}
COLUMNS |= {"model.rank_local", "model.rank_backward"}


@pytest.fixture(scope="module")
def served(tmp_path_factory, circling):
    """The project, and what was printed. Its second sweep reuses a run of the first."""
    folder, base = tmp_path_factory.mktemp("ui"), {"model.recipe": "paper"}
    tied = "model.rank_local, model.rank_backward"
    names = [
        write_sweep(folder, circling, name, 1, base=base, grid={tied: ranks})
        for name, ranks in (("first", [[1, 1], [2, 2]]), ("second", [[2, 2], [3, 3]]))
    ]
    launch(folder, *names, "--serial")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert "choose another" in finish(start(folder, "-m", "sweeps.ui", "--port", port), 2)
    server, lines = start(folder, "-m", "sweeps.ui", "--port", port), []
    try:
        while not (lines and "UI is at" in lines[-1]):
            lines.append(server.stdout.readline())
            assert lines[-1], lines
        socket.create_connection(("127.0.0.1", port)).close()  # it listens once it has printed
        children = psutil.Process(server.pid).children(recursive=True)
        links = dict(line.strip().split(": ") for line in lines if ": http" in line)
        yield folder, links | {"home": f"http://127.0.0.1:{port}"}
    finally:
        server.terminate()
        server.communicate()
    assert_all_end(children)


@pytest.fixture
def page():
    if BROWSER is None:
        pytest.skip("needs Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER, args=OFFLINE)
        page = browser.new_page(viewport={"width": 1600, "height": 900})
        page.set_default_timeout(60_000)
        page.route("http://127.0.0.1:*/**", lambda route: route.fulfill(response=route.fetch()))
        yield page
        page.unroute_all(behavior="ignoreErrors")
        browser.close()


def assert_shows_the_runs(page, name):
    cell = page.get_by_text(name, exact=True)
    cell.wait_for()
    for column in COLUMNS:
        page.get_by_role("columnheader").filter(has_text=column).first.wait_for()
    assert cell.evaluate("cell => cell.scrollWidth <= cell.closest('.ag-cell').clientWidth")


@pytest.mark.parametrize("sweep", ["first", "second"])
def test_a_link_keeps_its_columns_through_a_reload_and_a_visit_to_a_run(sweep, served, page):
    name = "xfads rank_local=2 rank_backward=2"
    page.goto(served[1][sweep])
    assert_shows_the_runs(page, name)
    page.reload()
    assert_shows_the_runs(page, name)
    page.get_by_text(name, exact=True).click()
    page.get_by_text("xfads-sweep --verify").wait_for()
    page.go_back()
    assert_shows_the_runs(page, name)


def test_a_sweep_that_is_clicked_on_the_first_page_shows_its_runs(served, page):
    page.goto(served[1]["home"])
    page.get_by_role("link", name="first", exact=True).first.click()
    assert_shows_the_runs(page, "xfads rank_local=1 rank_backward=1")


def test_a_run_says_how_to_load_it_and_where_its_data_are(served):
    for run in stored_runs(served[0])[1]:
        text = run.data.tags["mlflow.note.content"]
        assert f'load_model("runs:/{run.info.run_id}/model")' in text and "    data.npz" in text
        assert f"--verify {run.data.tags['signature']}" in text
