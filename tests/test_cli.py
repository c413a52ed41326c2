from contextlib import nullcontext
from pathlib import Path

import pytest
from stories import SAMPLES, memo

import cli


@pytest.fixture
def filled(run):
    assert run("append", SAMPLES).code == 0
    return run


@pytest.mark.parametrize("name", cli.caledger.commands)
def test_every_command_has_an_example_and_the_common_options(run, name):
    words = run(name, "--help").out
    assert f"caledger {name}" in words.split("Example:")[1]
    assert "--db" in words
    assert "--json" in words


@pytest.mark.parametrize("arguments", ["terms RAI", "history RAI", "delayed", "upcoming", "log", "show 1", "rebuild"])
def test_only_append_creates_a_ledger(run, arguments):
    result = run(*arguments.split())
    assert (result.code, result.out) == (1, "")
    assert "no ledger at ledger.db" in result.err
    assert not Path("ledger.db").exists()


def test_the_ledger_comes_from_the_option_then_the_environment(run, monkeypatch):
    monkeypatch.setenv("CALEDGER_DB", "team.db")
    run("append", SAMPLES / "lifecycle")
    run("append", SAMPLES / "published", "--db", "mine.db")
    assert (len(run("log", "--json").json), len(run("log", "--db", "mine.db", "--json").json)) == (4, 6)


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        ("terms RAI --as-of 07/26/2017", 2, "YYYY-MM-DD"),
        ("terms RAI --known-on someday", 2, "not a date"),
        ("terms RAI --recorded-at noon", 2, "not a time"),
        ("terms R$I", 1, "not a root or a series"),
        ("terms 12345", 1, "not a root or a series"),
        ("terms BTI9", 1, "adjusted root that no known memo"),
        ("terms RAI --as-of 2017-01-01 --held-since 2018-01-01", 1, "after the as-of date"),
        ("price BTI1 --price 70", 2, "SYMBOL=PRICE"),
        ("price BTI1 --price BTI=NaN", 1, "not a price"),
        ("price CAG1 --price CAG=40", 1, "needs the price of LW"),
        ("price RAI", 1, "needs the price of BTI"),
        ("show 99999", 1, "no memo 99999"),
    ],
)
def test_a_bad_question_names_its_cause(filled, arguments, code, cause):
    result = filled(*arguments.split())
    assert (result.code, result.out) == (code, "")
    assert cause in result.err


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        ("terms bti1 --as-of 2017-07-26", "52 BTI + cash in lieu of 0.6 BTI + $2,944.00"),
        ("terms BAT --kind option", "positions times 1.0084775, strikes times 0.99159376386"),
        ("terms DM1", "$850.00 + $0.85 in lieu of DM"),
        ("history ZQM", "retired; contracts became ZQH1"),
        ("delayed --as-of 2016-11-10", "CAG2D"),
        ("delayed --as-of 2010-01-01", "No contract"),
        ("upcoming", "expected second half of 2021, OVERDUE"),
        ("price IHG1 --price IHG=54.54 --as-of 2017-05-19", "= 54.23 (estimate"),
        ("log --known-on 2016-11-03", "#40015"),
        ("show #41556", "$2,944.00 Cash ($29.44 x 100)"),
        ("rebuild", "Rebuilt from"),
    ],
)
def test_answers_read_well_and_come_as_json_too(filled, arguments, shown):
    assert shown in filled(*arguments.split()).out
    assert isinstance(filled(*arguments.split(), "--json").json, list | dict)


def test_upcoming_json_has_a_null_date_for_an_anticipated_action(filled):
    [action] = filled("terms", "KSU", "--json").json[0]["upcoming"]
    assert (action["memo"], action["effective"]) == ("49152", None)


def test_help_lists_every_command_once_under_its_job_with_a_whole_summary(run):
    words = run("--help").out
    assert sorted(" ".join(cli.JOBS.values()).split()) == sorted(cli.caledger.commands)
    assert (all(f"\n{job}:\n" in words for job in cli.JOBS), "...\n" in words.partition("Options:")[2]) == (True, False)


@pytest.mark.parametrize(("arguments", "label"), [(("reread",), "Reading again"), (("log",), "Listing")])
def test_long_commands_show_progress(ledger, run, monkeypatch, arguments, label):
    shown = set()
    ledger.append(*(memo(n, "2022-03-01", event="noted") for n in range(1000 if label == "Listing" else 12)))
    monkeypatch.setattr(cli.console, "progress", lambda name: nullcontext(lambda *_: shown.add(name)))
    assert (run(*arguments).code, label in shown) == (0, True)
