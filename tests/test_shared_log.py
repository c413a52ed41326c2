"""What is particular to PostgreSQL. Tests marked `both_stores` cover what the stores share."""

import re
import subprocess
from pathlib import Path

import pytest
from postgres import PASSWORD, execute
from stories import COMMAND, PROJECT, SAMPLES, memo_files, sample

from ledger import Ledger, StoreUnavailable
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
    [("UPDATE ledger_format SET version = 2", "format 2"), ("DROP TABLE ledger_format", "another program's")],
)
def test_a_newer_or_foreign_database_is_refused(url, statement, cause):
    execute(url, statement)
    with pytest.raises(StoreUnavailable, match=cause):
        Ledger.open(url)
