"""What is particular to PostgreSQL. Tests marked `both_stores` cover what the stores share."""

import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import pytest
from postgres import PASSWORD, execute
from stories import COMMAND, PROJECT, SAMPLES, memo_files, sample

from ledger import Ledger, StoreUnavailable
from ledger.system.files import is_database
from projections import Contracts


@pytest.fixture
def url(server, run):
    url = server.new_database()
    assert run("append", SAMPLES / "published", "--db", url).code == 0
    return url


def test_each_reader_keeps_a_local_projection_that_catches_up(url, monkeypatch):
    monkeypatch.setenv("CALEDGER_CACHE", "second-desk")
    with Ledger.open(url) as one, Ledger.open(url) as other:
        reader = Contracts(one)
        assert reader.terms("ZQM")[0].basis == "assumed"
        other.append(SAMPLES / "lifecycle")
        assert reader.terms("ZQM")[0].basis == "retired"
    assert len(list(Path("second-desk").glob("*.db"))) == 1


def test_a_projection_notices_that_it_belongs_to_another_log(server, url, run):
    name = url.rsplit("/", 1)[1]
    execute(server.url("postgres"), f"DROP DATABASE {name} WITH (FORCE)", f"CREATE DATABASE {name}")
    with Ledger.open(url) as ledger:
        ledger.append(memo_files("memos", range(1, 7)))
    assert run("terms", "RAI", "--db", url, "--json").json[0]["basis"] == "assumed"


def test_a_damaged_local_projection_is_replaced(url, run):
    [cache] = Path("cache").glob("*.db")
    cache.write_bytes(b"noise" * 999)
    assert run("terms", "BTI1", "--db", url).code == 0


def test_a_server_crash_during_an_append_loses_nothing_acknowledged(server, url, run):
    command = [*COMMAND, "append", memo_files("memos", range(1, 3001)), "--db", url]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as running:
        first = running.stdout.readline()
        server.control("restart")
        out, err = running.stdout.read(), running.stderr.read()
    assert running.returncode == 0, err
    stored = [each["memo"] for each in run("log", "--db", url, "--json").json]
    assert set(re.findall(r"#(\d+)", first + out)) == set(stored[6:]) == set(map(str, range(1, 3001)))
    assert run("verify", "--db", url).code == 0


def test_the_documented_roles(server, url, run):
    name = url.rsplit("/", 1)[1]
    execute(url, "CREATE ROLE auditor LOGIN PASSWORD 'look'", "CREATE ROLE clerk LOGIN PASSWORD 'write'")
    execute(url, re.search(r"```sql\n(GRANT.*?)```", (PROJECT / "docs/shared-log.md").read_text(), re.S)[1])
    auditor, clerk = server.url(name, "auditor", "look"), server.url(name, "clerk", "write")
    assert [
        run(*words.split(), "--db", auditor).code for words in ("terms BTI1", "verify", "show 41556", "rebuild")
    ] == [0] * 4
    assert "permission denied" in run("append", sample("occ-90003"), "--db", auditor).err
    assert run("append", sample("occ-90003"), "--db", clerk).code == 0


def test_passwords_never_show(server, url, run):
    host = f"127.0.0.1:{server.port}"
    wrong = [
        server.url("absent"),
        server.url("postgres"),
        server.url("postgres", "nobody"),
        f"postgresql://keeper:x@{PASSWORD}@{host}/postgres",
        f"postgresql://keeper:{PASSWORD}/x@{host}/postgres",
        f"postgresql://keeper:%zz{PASSWORD}@{host}/postgres",
        f"postgresql://keeper@{host}/absent?password={PASSWORD}",
        f"mysql://keeper:{PASSWORD}@{host}/x",
        f"host=127.0.0.1 password={PASSWORD}",
    ]
    results = [run("terms", "RAI", "--db", each) for each in wrong] + [run("backup", url), run("restore", url)]
    assert {each.code for each in results} == {1}
    results += [
        run("backup", "copy.jsonl", "--db", url),
        run("restore", "copy.jsonl", "--db", server.new_database(), "--json"),
    ]
    assert PASSWORD not in "".join(each.out + each.err for each in results)
    assert not [
        path
        for path in Path().rglob("*")
        if PASSWORD in path.name or (path.is_file() and PASSWORD.encode() in path.read_bytes())
    ]


@pytest.mark.parametrize(
    ("statement", "cause"),
    [("UPDATE ledger_format SET version = 99", "format 99"), ("DROP TABLE ledger_format", "another program's")],
)
def test_a_newer_or_foreign_database_is_refused(url, statement, cause):
    execute(url, statement)
    with pytest.raises(StoreUnavailable, match=cause):
        Ledger.open(url)


def test_a_sql_ascii_database_holds_a_ledger(server, run):
    url = server.new_database("ENCODING 'SQL_ASCII' LOCALE 'C' TEMPLATE template0")
    assert run("append", SAMPLES / "published", "--db", url).code == 0
    assert run("retract", "41187", "--reason", "a tést", "--db", url).code == 0
    assert run("log", "--json", "--db", url).json[-1]["reason"] == "a tést"
    assert [run("terms", "BTI1", "--db", url).code, run("verify", "--db", url).code] == [0, 0]


def test_the_local_projection_is_known_by_any_link_while_open(url):
    with Ledger.open(url) as ledger:
        contracts = Contracts(ledger)
        contracts.catch_up()
        [shared_memory] = Path("cache").glob("*.db-shm")
        os.link(shared_memory, "memo.txt")
        assert is_database(Path("memo.txt"))


def test_rebuild_says_when_the_local_projection_cannot_be_kept(url, run, monkeypatch):
    Path("taken").touch()
    monkeypatch.setenv("CALEDGER_CACHE", "taken")
    assert run("terms", "BTI1", "--db", url).code == 0
    assert "CALEDGER_CACHE" in run("rebuild", "--db", url).err


def test_verify_warns_of_a_guard_that_no_longer_refuses(url, run):
    execute(
        url, "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END'"
    )
    assert "triggers" in run("verify", "--json", "--db", url).json["warnings"][0]


def retry_for(monkeypatch, seconds):
    monkeypatch.setattr("ledger.store.reconnecting.RECONNECT_SECONDS", seconds)


def test_every_call_gives_up_at_one_deadline_and_works_once_the_server_is_back(server, url, monkeypatch):
    with Ledger.open(url) as ledger, ThreadPoolExecutor() as threads:
        contracts = Contracts(ledger)
        calls = [
            lambda: Ledger.open(url).close(),
            lambda: ledger.append(sample("occ-90003")),
            lambda: ledger.show("41556"),
            lambda: contracts.terms("BTI1"),
        ]
        retry_for(monkeypatch, 0.3)
        with server.stopped():
            for call in calls:
                with pytest.raises(StoreUnavailable, match=r"after 0\.3 seconds of trying"):
                    threads.submit(call).result(timeout=15)
        retry_for(monkeypatch, 0)
        for call in calls:
            call()


def test_an_idle_ledger_outlives_a_restart(server, url):
    with Ledger.open(url) as ledger:
        server.control("restart")
        assert ledger.append(sample("occ-90003"))[0].status == "appended"


def test_a_new_command_waits_for_the_server(server, url, run):
    with ThreadPoolExecutor() as threads:
        with server.stopped():
            asked = threads.submit(run, "terms", "BTI1", "--db", url)
            assert not wait([asked], timeout=0.5).done
        assert asked.result(timeout=60).code == 0


def test_a_refusal_by_the_server_is_not_retried(server, run, monkeypatch):
    retry_for(monkeypatch, 30)
    execute(
        server.url("postgres"),
        "CREATE ROLE visitor LOGIN PASSWORD 'look'",
        "REVOKE CREATE ON SCHEMA public FROM PUBLIC",
    )
    refusals = {
        server.url("postgres", password="wrong"): "password",
        server.url("absent"): "not exist",
        server.url("postgres", "visitor", "look"): "permission denied",
    }
    for wrong, cause in refusals.items():
        message = run("append", sample("occ-90003"), "--db", wrong).err
        assert (cause in message, "of trying" in message) == (True, False)
