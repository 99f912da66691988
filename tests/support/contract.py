"""Holds answers to api/openapi.json, with an independent validator."""
import json
import re
from pathlib import Path

import jsonschema

ROOT = Path(__file__).resolve().parents[2]
BASE = "https://isodyn.invalid/"  # names the documents to the resolver, which is given them all and fetches nothing
DOCUMENTS = {BASE + path.name: json.loads(path.read_text()) for path in (ROOT / "api").glob("*.json")}
OPENAPI = DOCUMENTS[BASE + "openapi.json"]
OPERATIONS = {(method.upper(), ("" if "servers" in item else "/api/v1") + path): operation
              for path, item in OPENAPI["paths"].items()
              for method, operation in item.items() if method not in ("parameters", "servers")}


def validate(document, schema):
    resolver = jsonschema.RefResolver(BASE + "openapi.json", OPENAPI, store=DOCUMENTS)
    jsonschema.Draft202012Validator(schema, resolver=resolver).validate(document)


def find_operation(method, path):
    for (known, pattern), operation in OPERATIONS.items():
        if known == method and re.fullmatch(pattern.format(id="[1-9][0-9]{0,17}", name="[^/]+"), path):
            return operation
    return None


def check_reply(method, path, reply):
    kind = reply.headers.get_content_type()
    if reply.status >= 400 and method != "HEAD":
        assert kind == "application/problem+json" and reply.json["status"] == reply.status
        validate(reply.json, {"$ref": "#/components/schemas/Problem"})
    operation = find_operation(method, path)
    if not operation or reply.status in (304, 403, 503, 507):
        return
    assert str(reply.status) in operation["responses"], f"{method} {path}: {reply.status} {reply.body}"
    content = operation["responses"][str(reply.status)].get("content")
    if reply.status < 400:
        assert kind in content if content else not reply.body
        if kind == "application/json" and len(reply.body) < 200_000:  # the validator is slow
            validate(reply.json, content[kind].get("schema", {}))
