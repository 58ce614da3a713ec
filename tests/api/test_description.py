"""Real replies are what OpenAPI says, with no field left over."""

import jsonschema
import pytest

from tests.support.command import eventually
from tests.support.files import BULK, PAIR, RING, TOO_WIDE, request, services
from tests.support.images import root_with_gnu_tar

pytestmark = pytest.mark.lab


def closed(schema):
    if isinstance(schema, list):
        return list(map(closed, schema))
    if not isinstance(schema, dict):
        return schema
    inner = {key: closed(value) for key, value in schema.items()}
    return (
        inner | {"additionalProperties": False} if schema.get("type") == "object" and "properties" in schema else inner
    )


def test_every_route_answers_as_it_is_described(ring, serve, mirror):
    ring.configure("leases: {check_every: 0.3s}\nreconfigure: {mode: propose, every: 1s}")
    token, server = ring.user("ops", "--role", "operator", "--key", ring.key()), serve()
    description, answered = closed(server.http.get("/openapi.json").json()), set()

    def call(verb, route, *values, query=None, **parts):
        path = route.replace("{name}", "{}").replace("{number}", "{}").format(*values)
        reply = server.call(token, verb, path, params=query, **parts)
        kind = reply.headers["Content-Type"].partition(";")[0]
        described = description["paths"][f"/api/v1/{route}"][verb.lower()]["responses"][str(reply.status_code)]
        content = described["content"][kind]
        answered.update([(verb.lower(), f"/api/v1/{route}")] if reply.is_success else [])
        if kind == "application/json":
            assert content["schema"], route
            jsonschema.validate(reply.json(), content["schema"] | {"components": description["components"]})
            return reply.json()
        return reply.content

    def submit(name, text, **query):
        return call("POST", "slices", query={"name": name, **query}, content=text)

    for file in (PAIR, TOO_WIDE):
        call("POST", "dry-runs", query={"manifest": True}, content=file.read_bytes())
    for name, file in (("a", PAIR), ("b", BULK), ("refused", TOO_WIDE), ("rejected", PAIR)):
        submit(name, file.read_bytes())
    submit("busy", request({"x": "h5"}, inside={"x": services("true")}))
    call("GET", "review")
    call("GET", "slices/{name}", "a", query={"commands": True})
    call("POST", "slices/{name}/reject", "rejected", json={"reason": "No"})
    for name in ("a", "b", "busy"):
        call("POST", "slices/{name}/approve", name)
    for action in ("stop", "start", "restart"):
        call("POST", f"slices/{{name}}/{action}", "busy")
    call("POST", "slices/{name}/renew", "busy", json={"for": "1s"})
    call("POST", "reconfigure")
    call("POST", "plans/{number}/approve", eventually(lambda: call("GET", "review/plans"))[0]["number"])
    call("POST", "drain", query={"apply": True}, json={"component": "h4"})
    call("POST", "undrain", json={"component": "h4"})
    call("GET", "plans/{number}", 1)
    call("PATCH", "slices/{name}", "a", json={"priority": 1})
    eventually(lambda: call("GET", "salvage"))
    call("GET", "salvage/{name}", "busy", query={"node": "x"})
    call("DELETE", "salvage/{name}", "busy")
    call("GET", "slices/{name}/manifest", "a")
    call("GET", "slices", query={"all": True})
    (ring.folder / "mirror/pub/box.tar").write_bytes(root_with_gnu_tar())
    call("POST", "images", json={"name": "box", "source": f"{mirror.url}/pub/box.tar", "default": True})
    submit("boxed", request("x"))
    call("POST", "slices/{name}/approve", "boxed")
    call("POST", "slices/{name}/images", "boxed", json={"node": "x", "as": "saved"})
    call("DELETE", "images/{name}", "saved")
    call("POST", "users", json={"name": "new"})
    call("PATCH", "users/{name}", "new", json={"keys": []})
    call("POST", "users/{name}/tokens", "new")
    call("DELETE", "users/{name}/tokens", "new")
    call("DELETE", "users/{name}", "new")
    for route in ("events", "images", "inventory", "inventory/advertisement", "plans", "users"):
        call("GET", route)
    for route in ("inventory/probe", "verify", "clock", "reconfigure/pause", "reconfigure/resume"):
        call("POST", route)
    call("POST", "inventory", query={"dry_run": True, "cores": "1"}, content=RING.read_bytes())
    call("DELETE", "slices/{name}", "a")
    assert "error" in call("DELETE", "inventory/domains/{name}", "ring.example")
    assert "error" in call("POST", "plans/{number}/reject", 1, json={"reason": ""})
    routes = {(verb, path) for path, verbs in description["paths"].items() for verb in verbs if "/api/" in path}
    assert {path for _, path in routes - answered} == {
        "/api/v1/inventory/domains/{name}",
        "/api/v1/plans/{number}/reject",
    }
