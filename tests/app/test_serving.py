"""Where the workbench listens, whom it answers, and what it leaves behind."""

import importlib.util
import signal
import socket
from http.client import HTTPConnection

import psutil
import pytest
from workbench import EXAMPLES, Page, serving, until

from psyparse.app.uploads import MAX_BYTES


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with serving(tmp_path_factory.mktemp("server"), "--port", str(port)) as running:
        assert running.url == f"http://127.0.0.1:{port}/"
        yield running


def status(server, path="/", method="GET", **headers):
    connection = HTTPConnection("127.0.0.1", server.port, timeout=60)
    named = {k.replace("_", "-"): str(v).format(port=server.port) for k, v in headers.items()}
    connection.request(method, path, headers=named)
    return connection.getresponse().status


def test_it_listens_on_loopback_alone(server):
    own = psutil.Process(server.process.pid)
    sockets = [x for each in (own, *own.children(True)) for x in each.net_connections()]
    assert [x.laddr for x in sockets if x.status == "LISTEN"] == [("127.0.0.1", server.port)]


def test_only_its_own_page_is_answered(server):
    assert status(server) == 200
    assert status(server, Host="localhost:{port}", Origin="http://localhost:{port}") == 200
    for headers in (
        {"Host": "other.example:{port}", "Origin": "http://other.example:{port}"},
        {"Host": "localhost.other.example:{port}"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
        {"Sec_Fetch_Site": "same-site"},
    ):
        assert status(server, **headers) == 403, headers


def test_an_upload_is_refused_before_it_is_sent(server):
    assert status(server, "/session/a/upload/b", "POST", Content_Length=MAX_BYTES + 1) == 413
    assert status(server, "/session/a/upload/b", "POST", Transfer_Encoding="chunked") == 411


def test_no_address_names_a_file(server):
    assert status(server, "/static/app.js") == 200
    for path in ("/static/../guard.py", "/static/%2e%2e/guard.py", "/files/a/../../log", "/log"):
        assert status(server, path) == 404


def test_a_port_in_use_is_an_error(server, cli):
    result = cli("app", "--no-browser", "--port", server.port)
    assert result.code == 2
    assert f"port {server.port}: address already in use" in result.err


def test_a_strategy_that_cannot_be_loaded_is_an_error(cli):
    result = cli("app", "--no-browser", "--strategy", "absent.py:Mine")
    assert result.code == 2 and "absent.py" in result.err


def test_without_the_extra_it_says_how_to_get_it(cli, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    result = cli("app")
    assert result.code == 2 and "psyparse[app]" in result.err


@pytest.mark.parametrize("ending", ["SIGINT", "SIGHUP", "SIGKILL"])
def test_uploads_are_deleted_however_it_ends(browser, tmp_path, ending):
    with serving(tmp_path) as server:
        page = Page(browser, server.url)
        page.view("Results")
        page.upload("results-sheet", EXAMPLES / "stimuli.csv")
        page.wait("#results-sheet_in_use")
        [root] = server.tmp.iterdir()
        assert [*root.rglob("stimuli.csv")] and root.stat().st_mode & 0o077 == 0
        workers = psutil.Process(server.process.pid).children(True)
        server.process.send_signal(getattr(signal, ending))
        assert server.process.wait(60) == (-9 if ending == "SIGKILL" else 0)
        until(lambda: not [*server.tmp.iterdir()] and all(map(has_ended, workers)), 60)
        page.wait("#ended", "lost its connection")
    assert "Traceback" not in (tmp_path / "log").read_text()


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
