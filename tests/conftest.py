import importlib.util
import json
import os
from dataclasses import dataclass

import postgres
import pytest
from hypothesis import HealthCheck, settings
from stories import SAMPLES, SHARED

import cli
from ledger import Ledger
from projections import Contracts

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("long", settings.get_profile("seeded"), derandomize=False, max_examples=1500)


def pytest_configure(config):
    settings.load_profile(config.getoption("hypothesis_profile") or "seeded")


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CALEDGER_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("CALEDGER_DB", raising=False)


@pytest.fixture(scope="session")
def server():
    if not (postgres.BINARIES and importlib.util.find_spec("psycopg")):
        if os.environ.get("CALEDGER_FULL_TESTS"):
            pytest.fail("PostgreSQL is not installed")
        pytest.skip("PostgreSQL is not installed")
    with postgres.running() as started:
        yield started


def pytest_generate_tests(metafunc):
    if "db" in metafunc.fixturenames and metafunc.definition.get_closest_marker("both_stores"):
        metafunc.parametrize("db", ["sqlite", "postgres"], indirect=True)


@pytest.fixture
def db(request, monkeypatch):
    """Where a new ledger goes: ledger.db, and for a test marked `both_stores` a PostgreSQL database too."""
    if getattr(request, "param", "sqlite") == "sqlite":
        return "ledger.db"
    url = request.getfixturevalue("server").new_database()
    monkeypatch.setenv("CALEDGER_DB", url)
    return url


@pytest.fixture
def ledger(db):
    with Ledger.open(db) as opened:
        yield opened


@pytest.fixture
def contracts(ledger):
    return Contracts(ledger)


@pytest.fixture(params=["samples", "published"])
def five(request, ledger, contracts):
    """The five notices, as our reconstructions and, where they are at hand, as published."""
    if request.param == "published" and not SHARED.is_dir():
        pytest.skip("the published notices are not beside this checkout")
    outcomes = ledger.append(SHARED / "memos" if request.param == "published" else SAMPLES / "published")
    assert {outcome.status for outcome in outcomes} == {"appended"}
    return contracts


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def run(capsys):
    """Run the command in this process, on ledger.db in the test's own folder."""

    def run(*arguments):
        capsys.readouterr()
        code = cli.main([str(each) for each in arguments])
        return Run(code, *capsys.readouterr())

    return run
