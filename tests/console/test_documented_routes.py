import json
import re
from pathlib import Path

from knudsen.engine.console.routes import Console, application

PAGE = (Path(__file__).parents[2] / "docs" / "console.md").read_text("utf-8")


def fits(shown, real):
    if isinstance(shown, dict):
        return isinstance(real, dict) and all(key in real and fits(shown[key], real[key]) for key in shown)
    if isinstance(shown, list) and shown:
        return all(any(fits(each, other) for other in real) for each in shown)
    return real is not None if shown == "…" else shown == real


def test_every_exchange_in_the_manual(console, eventually):
    client, run = console(simulate=True), "RUN"
    exchanges = re.findall(r"```http\n(\w+) (\S+)\n(.*)\n?\n(\d+)\n([^`]*)```", PAGE)
    assert len(exchanges) == PAGE.count("```http") > 0

    def exchange(method, path, body, status, shown):
        nonlocal run
        reply = client.request(method, path.replace("RUN", run), json=json.loads(body or "null"))
        assert reply.status_code == int(status), reply.text
        if not shown:
            return reply.content.startswith(b"%PDF")
        run = reply.json()["run"] if reply.status_code == 201 else run
        return fits(json.loads(shown.replace("RUN", run)), reply.json())

    for each in exchanges:
        assert eventually(lambda each=each: exchange(*each)) if each[0] == "GET" else exchange(*each)


def test_the_manual_lists_every_route_that_is_promised():
    served = {
        f"{max(route.methods - {'HEAD'})} {route.path[1:].format(name='*', format='pdf')}"
        for route in application(Console(None, None)).routes
        if route.path.startswith("/api/")
    }
    assert served == {re.sub("NAME|RUN", "*", route) for route in re.findall(r"\| `(\w+ api/\S+)`", PAGE)}
