"""Accounts, roles, cookies, share links and TLS."""
import http.client
import re
import ssl
import subprocess

import pytest

from support import contract, jobs
from support.daemon import Client, add_token, isodyn

# What each caller gets when it is not let in. The rules are stated here apart from the server's table and the
# description: the team reads everything, members change their own, and a link reads its one job.
STRANGERS = {"nobody": 401, "wrong token": 401, "revoked": 401, "other link": 401}
READ_JOB = STRANGERS
READ = {**STRANGERS, "link": 401}
CREATE = {**READ, "viewer": 403}
CHANGE = {**CREATE, "other member": 403}
RULES = {"anyone": {}, "share": READ_JOB, "viewer": READ, "member": CREATE, "owner": CHANGE}


def refusals(method, path):
    if path.endswith("/health") or (path.endswith("/session") and method != "GET"):
        return {}
    if "/jobs/" in path:
        return CHANGE if method != "GET" else READ if path.endswith(("/shares", "/job.json")) else READ_JOB
    return READ if method == "GET" else CHANGE if method == "DELETE" else CREATE


@pytest.fixture
def team(serve, tmp_path):
    roles = {"admin": "admin", "owner": "member", "other": "member", "viewer": "viewer"}
    tokens = {name: add_token(tmp_path / "data", name, role) for name, role in roles.items()}
    return serve(), tokens


def test_every_caller_on_every_route(team):
    daemon, tokens = team
    owner, revoked = daemon.using(tokens["owner"]), add_token(daemon.data, "gone", "admin")
    isodyn("token", "revoke", "gone", "--data", daemon.data)
    job = jobs.bar(export=["matrices", "vtk"])
    finished, elsewhere = owner.submit(job), owner.submit(job)
    owner.wait(finished)
    owner.request("POST", "geometries", jobs.square_file(), 201)
    assert finished == "1"

    def share(job_id):
        return owner.request("POST", f"jobs/{job_id}/shares", status=201).json["key"]

    clients = {"nobody": daemon, "link": daemon, "other link": daemon, "wrong token": daemon.using("0" * 48),
               "revoked": daemon.using(revoked), "viewer": daemon.using(tokens["viewer"]), "owner": owner,
               "other member": daemon.using(tokens["other"]), "admin": daemon.using(tokens["admin"])}
    links = {"link": "?share=" + share(finished), "other link": "?share=" + share(elsewhere)}
    bodies = {"submitJob": job, "validateJob": job, "previewJob": job, "editJob": {"name": "x"},
              "addGeometry": jobs.square_file(), "signIn": {"token": tokens["viewer"]}}
    for (method, pattern), operation in contract.OPERATIONS.items():
        refused, action = refusals(method, pattern), operation["operationId"]
        assert RULES[operation["x-access"]] == refused, action
        for caller, client in clients.items():
            job_id = owner.submit(job) if action == "deleteJob" and caller not in refused else finished
            if action == "deleteGeometry" and caller not in refused:
                job_id = owner.request("POST", "geometries", jobs.square_file(), 201).json["id"]
            path = pattern.format(id=job_id, name=share(finished) if action == "revokeShare" else "K.mtx")
            status = client.request(method, path + links.get(caller, ""), bodies.get(action)).status
            allowed = (409,) if action == "cancelJob" else (200, 201, 204)
            assert status in ((refused[caller],) if caller in refused else allowed), (caller, method, path)


def test_tokens_take_effect_at_once_and_revoking_never_opens_the_server(serve):
    daemon = serve()
    assert daemon.get("session") == {"accounts": False, "name": "local", "role": "admin"}
    first, second = add_token(daemon.data, "ada"), add_token(daemon.data, "ada", "viewer")
    assert daemon.request("GET", "jobs", status=401).headers["WWW-Authenticate"] == "Bearer"
    assert daemon.using(first).get("session") == {"accounts": True, "name": "ada", "role": "member"}
    isodyn("token", "revoke", "1", "--data", daemon.data)
    daemon.using(first).request("GET", "jobs", status=401)
    assert daemon.using(second).get("session")["role"] == "viewer"
    listing = isodyn("token", "list", "--data", daemon.data).stdout.splitlines()
    assert [(line.split()[:3], line.endswith("-")) for line in listing[1:]] == [
        (["1", "ada", "member"], False), (["2", "ada", "viewer"], True)]
    isodyn("token", "revoke", "ada", "--data", daemon.data)
    isodyn("token", "revoke", "ada", "--data", daemon.data, status=2)
    daemon.request("GET", "jobs", status=401)
    assert b"<html" in daemon.request("GET", "/", status=200).body.lower()


def sign_in(daemon, token):
    header = daemon.request("POST", "session", {"token": token}, 200).headers["Set-Cookie"]
    assert "HttpOnly" in header and "SameSite=Strict" in header and token not in header
    return daemon.sending(Cookie=header.split(";")[0])


def test_the_cookie_works_only_for_the_servers_own_pages_and_ends_with_the_session(team):
    daemon, tokens = team
    daemon.request("POST", "session", {"token": "wrong"}, 401)
    browser, second = sign_in(daemon, tokens["owner"]), sign_in(daemon, tokens["owner"])
    job_id = browser.sending(Origin=daemon.url).submit(jobs.bar())
    assert browser.get(f"jobs/{job_id}")["owner"] == "owner"
    browser.sending(Origin="http://127.0.0.1:1").request("DELETE", f"jobs/{job_id}", status=403)
    browser.request("DELETE", "session", status=204)
    browser.request("GET", "session", status=401)
    second.get("session")
    isodyn("token", "revoke", "owner", "--data", daemon.data)
    second.request("GET", "session", status=401)


def test_a_revoked_link_stops_working_even_while_it_streams(team):
    daemon, tokens = team
    owner = daemon.using(tokens["owner"])
    job_id = owner.submit(jobs.endless())
    first, second = (owner.request("POST", f"jobs/{job_id}/shares", status=201).json for _ in range(2))
    assert first["url"] == f"{daemon.url}/?share={first['key']}#/jobs/{job_id}" and len(first["key"]) >= 32
    events = daemon.events(job_id, "?share=" + first["key"])
    next(events)
    owner.request("DELETE", f"jobs/{job_id}/shares/{first['key']}", status=204)
    assert all(event["state"] in ("queued", "running") for event in events)
    daemon.request("GET", f"jobs/{job_id}?share={first['key']}", status=401)
    daemon.get(f"jobs/{job_id}?share={second['key']}")
    assert [entry["id"] for entry in owner.get(f"jobs/{job_id}/shares")["shares"]] == [second["id"]]
    owner.request("DELETE", f"jobs/{job_id}/shares/{second['id']}", status=204)
    owner.request("DELETE", f"jobs/{job_id}/shares/{second['id']}", status=404)


def test_no_secret_is_stored_or_logged_and_each_request_is_one_line(team):
    daemon, tokens = team
    owner, browser = daemon.using(tokens["owner"]), sign_in(daemon, tokens["owner"])
    job_id = owner.submit(jobs.bar(name="x\nforged"))
    key = owner.request("POST", f"jobs/{job_id}/shares", status=201).json["key"]
    assert list(daemon.events(job_id, f"?share={key}"))[-1]["state"] == "succeeded"
    paths = [f"/?share={key}", f"/{key}", f"jobs/{job_id}/shares/{key}", f"jobs/{job_id}/files/{key}", "/%0aforged"]
    for path in paths:
        owner.request("GET", path)
    owner.request("DELETE", f"jobs/{job_id}/shares/{key}", status=204)
    daemon.stop()

    log = daemon.log.read_text()
    stored = b"".join(path.read_bytes() for path in daemon.data.rglob("*") if path.is_file())
    for secret in [key, browser.headers["Cookie"].split("=")[1], *tokens.values()]:
        assert secret not in log and secret.encode() not in stored
    assert "forged" not in log
    assert len(re.findall(r"^\S+ (GET|POST|DELETE) .* \d{3} [\d.]+ ms ", log, re.MULTILINE)) == 5 + len(paths)
    assert sorted(re.findall(rf"^\S+ job {job_id} (\w+)$", log, re.MULTILINE)) == ["queued", "running", "succeeded"]


def test_without_accounts_only_this_machine_is_answered(daemon, tmp_path):
    for host in ["localhost", "LOCALHOST:9000", "127.0.0.1:1", "[::1]:80"]:
        daemon.sending(Host=host).get("jobs")
    for host in ["example.invalid", "localhost.example.invalid", "127.0.0.1.example.invalid", "localhost:1@x", "["]:
        for path in ("jobs", "health", "/"):
            daemon.sending(Host=host).request("GET", path, status=403)
    for origin in ["http://example.invalid", "null", "http://127.0.0.1:1", daemon.url + ".example.invalid"]:
        daemon.sending(Origin=origin).request("POST", "jobs", jobs.bar(), 403)
    assert "token add" in isodyn("serve", "--listen", "0.0.0.0:0", "--data", tmp_path, status=2).stderr


def test_behind_a_proxy_links_and_cookies_follow_the_public_address(serve, tmp_path):
    token, public = add_token(tmp_path / "data", "ada"), "https://isodyn.invalid"
    client = serve("--public-url", public).using(token).sending(Origin=public)
    assert client.request("POST", f"jobs/{client.submit(jobs.bar())}/shares").json["url"].startswith(public + "/?")
    assert "Secure" in client.request("POST", "session", {"token": token}).headers["Set-Cookie"]


def test_tls(serve, tmp_path):
    certificate, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                    "-subj", "/CN=isodyn", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key,
                    "-out", certificate], check=True, capture_output=True)
    token = add_token(tmp_path / "data", "ada")
    daemon = serve("--tls-cert", certificate, "--tls-key", key, tls=ssl.create_default_context(cafile=certificate))
    assert daemon.url.startswith("https://")
    daemon.using(token).wait(daemon.using(token).submit(jobs.bar()))
    assert "Secure" in daemon.request("POST", "session", {"token": token}).headers["Set-Cookie"]
    with pytest.raises((OSError, http.client.HTTPException)):
        Client(daemon.url).get("health")

    env = {"ISODYN_URL": daemon.url, "ISODYN_TOKEN": token}
    assert "ISODYN_CA_FILE" in isodyn("jobs", env=env, status=1).stderr
    assert "succeeded" in isodyn("jobs", env={**env, "ISODYN_CA_FILE": str(certificate)}).stdout
    assert "PEM" in isodyn("serve", "--listen", "127.0.0.1:0", "--data", tmp_path / "other", "--tls-cert", key,
                           "--tls-key", certificate, status=2).stderr
