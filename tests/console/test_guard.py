import os
import socket

import pytest

from knudsen.engine.console.guard import kept_token
from knudsen.engine.console.routes import Console, application
from knudsen.engine.language.mistakes import InputError


def test_every_route_needs_the_token(console):
    client, routes = console(), application(Console(None, None)).routes
    assert len(routes) > 10
    for route in routes:
        path, method = route.path.format(name="page.js", format="pdf"), max(route.methods - {"HEAD"})
        for prefix in ("", "/" + "u" * 24, "/" + "t" * 23, "/" + "t" * 25, "/é"):
            reply = client.request(method, client.base_url.copy_with(path=prefix + path), json={})
            assert reply.status_code == 403
            assert "token is missing" in reply.text


def test_host_and_origin(console):
    client = console()
    port = client.base_url.port
    for status, headers in [
        (200, {}),
        (200, {"host": f"localhost:{port}", "origin": f"http://localhost:{port}"}),
        (403, {"host": f"other.example:{port}"}),
        (403, {"host": f"127.0.0.1.other.example:{port}"}),
        (403, {"host": "127.0.0.1:1"}),
        (403, {"origin": "http://other.example"}),
        (403, {"origin": "http://127.0.0.1:1"}),
        (403, {"origin": "null"}),
    ]:
        assert client.get("api/v1/runs", headers=headers).status_code == status, headers


def test_the_page_may_load_nothing_from_elsewhere(console):
    reply = console().get("")
    policy = dict(part.split(maxsplit=1) for part in reply.headers["content-security-policy"].split("; "))
    assert "<html" in reply.text
    assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
    assert set(policy.values()) == {"'none'", "'self'", "'script'"}


def test_only_the_page_and_the_runs_are_served(console, tmp_path):
    (tmp_path / "runs").mkdir()
    (tmp_path / "journal.jsonl").write_text("{}\n")
    client = console()
    for path in ("routes.py", "..%2Froutes.py", "api/v1/runs/%2E%2E", "api/v1/runs/a%00b"):
        assert client.get(path).status_code == 404, path


def test_a_procedure_is_named_and_never_a_path(console, write):
    elsewhere = write("formulas: {x: 1}\nresults: {x: 1}", "elsewhere/one.yaml")
    assert console().post("api/v1/runs", json={"procedure": str(elsewhere)}).status_code == 404


def test_a_body_is_json_and_bounded(console, monkeypatch):
    monkeypatch.setattr("knudsen.engine.console.routes.MAX_BODY", 100)
    assert console().post("api/v1/runs", data={"procedure": "x"}).status_code == 415
    assert console().post("api/v1/runs", json={"procedure": "x" * 100}).status_code == 413


def test_the_token_is_private_and_lasts(tmp_path):
    path = tmp_path / "settings" / "token"
    assert kept_token(path) == kept_token(path) != kept_token(tmp_path / "another")
    assert os.name == "nt" or path.stat().st_mode & 0o077 == 0
    path.write_text("")
    with pytest.raises(InputError, match="delete this file"):
        kept_token(path)


def test_the_command_says_what_it_cannot_use(knudsen):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for options, message in [
            ([], "choose another"),
            (["--station", "rate-of-rise"], "add --simulate"),
            (["--procedures", "nowhere"], "not a folder"),
            (["--laboratory", "nowhere.yaml"], "nowhere.yaml"),
        ]:
            ended = knudsen("console", "--token-file", "token", "--port", taken.getsockname()[1], *options)
            assert (ended.exit_code, message in ended.stderr) == (2, True)
