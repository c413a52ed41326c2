"""The Host check, the secret, the form token and --read-only, against a real server on loopback."""

import http.client
import re
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from servers import served
from stories import PROJECT, memo, sample, step

RETRACT = "/review/OCC/1"


@pytest.fixture
def one_memo(ledger):
    ledger.append(memo(1, "2022-03-01", step("ZA>ZA1", "2022-03-02", "5 ZA")))


def asked(address, method, path, body=None, **headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=30)
    connection.request(method, path, body, {name.replace("_", "-"): value for name, value in headers.items()})
    response = connection.getresponse()
    response.text = response.read().decode()
    connection.close()
    return response


def upload(address, token, **headers):
    parts = [('name="token"', token), ('name="files"; filename="a.txt"', sample("occ-90003").read_text())]
    body = "".join(f"--cut\r\nContent-Disposition: form-data; {name}\r\n\r\n{value}\r\n" for name, value in parts)
    kind = "multipart/form-data; boundary=cut"
    return asked(address, "POST", "/", f"{body}--cut--\r\n".encode(), Content_Type=kind, **headers).status


def test_a_change_needs_our_host_the_secret_and_the_token(one_memo, contracts):
    with served() as address:
        assert urlsplit(address).hostname == "127.0.0.1"
        hosts = ("localhost:1", "ledger.example", "127.0.0.1.example", "localhost@example")
        assert [asked(address, "GET", "/", Host=host).status for host in hosts] == [200, 400, 400, 400]
        assert asked(address, "GET", "/?secret=guess").status == 403
        welcome = asked(address, "GET", f"/?{urlsplit(address).query}")
        cookie, *rules = welcome.headers["Set-Cookie"].split("; ")
        assert (welcome.headers["Location"], {"HttpOnly", "SameSite=Strict"} <= set(rules)) == ("/", True)
        token = re.search(r'name="token" value="(\w+)"', asked(address, "GET", "/", Cookie=cookie).text)[1]
        assert token not in asked(address, "GET", "/").text
        refused = upload(address, token), upload(address, "", Cookie=cookie), upload(address, "é", Cookie=cookie)
        assert (refused, contracts.status().events) == ((403, 403, 403), 1)
        assert (upload(address, token, Cookie=cookie), contracts.status().events) == (200, 2)


@pytest.mark.both_stores
def test_a_read_only_server_answers_and_changes_nothing(one_memo, contracts):
    with served("--read-only") as address:
        page = asked(address, "GET", "/contracts/ZA1")
        assert (page.status, "5 ZA" in page.text, "secret" in address) == (200, True, False)
        assert page.headers["Content-Security-Policy"].startswith("default-src 'none'")
        assert (upload(address, ""), asked(address, "POST", RETRACT).status) == (403, 403)
    assert contracts.status().events == 1


def test_another_host_needs_read_only_and_a_port_in_use_is_named(one_memo, run):
    assert run("serve", "--host", "127.0.0.1").code == 2
    with served() as address:
        taken = run("serve", "--port", urlsplit(address).port)
    assert (taken.code, "Give another --port" in taken.err) == (1, True)


def test_an_unknown_page_is_a_page_too(visitor):
    missing = visitor.get("/<script>")
    assert (missing.status_code, "Not found" in missing.text, "<script>" in missing.text) == (404, True, False)


def test_other_commands_import_no_server(one_memo):
    script = "import cli, sys; cli.main(['terms', 'ZA1']); sys.exit(bool({'flask', 'waitress'} & set(sys.modules)))"
    result = subprocess.run(
        [sys.executable, "-c", script], env={"PYTHONPATH": PROJECT}, capture_output=True, check=False
    )
    assert (result.returncode, b"5 ZA" in result.stdout) == (0, True)
