"""What `ledger` exports, and how its results show themselves."""

import json
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import get_args, get_type_hints

import pytest
from pydantic import BaseModel
from stories import SAMPLES

import ledger as package
from ledger import Ledger, LedgerError, Memo, read

PROJECT = Path(__file__).parents[2]
EXPORTED = {name: getattr(package, name) for name in package.__all__}
MODELS = {each for each in EXPORTED.values() if isinstance(each, type) and issubclass(each, BaseModel)}
[MERGER] = (SAMPLES / "published").glob("*41556*")


def models_named_by(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return {annotation}.union(*(models_named_by(field.annotation) for field in annotation.model_fields.values()))
    return set().union(*map(models_named_by, get_args(annotation)))


def models_in(value):
    if isinstance(value, BaseModel):
        yield value
        yield from models_in(list(vars(value).values()))
    elif isinstance(value, tuple | list):
        for item in value:
            yield from models_in(item)


def test_every_type_that_is_returned_or_held_is_exported():
    methods = [getattr(Ledger, name) for name in vars(Ledger) if not name.startswith("_")]
    names = EXPORTED | {"Progress": object}
    returned = [get_type_hints(each, localns=names)["return"] for each in (read, *methods)]
    assert set().union(*map(models_named_by, returned)) == MODELS


def test_every_field_is_described():
    fields = [(model, name, field) for model in MODELS for name, field in model.model_fields.items()]
    assert [(model, name) for model, name, field in fields if not field.description] == []


def test_every_result_has_a_short_repr_and_a_readable_str(ledger):
    outcomes = ledger.append(SAMPLES / "published", SAMPLES / "kinds", SAMPLES / "lifecycle", b"not a memo")
    dossiers = [ledger.show(outcome.memo) for outcome in outcomes if outcome.memo]
    others = [package.Problem(message="no date"), package.Pending(description="what non-electing holders receive")]
    others.append(package.Unlisted(name="Zed Corp. Warrants", quantity=3))
    results = list(models_in([outcomes, dossiers, others, ledger.backup("backup.jsonl")]))
    assert {type(result) for result in results} == MODELS
    for result in results:
        assert repr(result).startswith(f"<{type(result).__name__} ")
        assert len(repr(result)) < 140 and "\n" not in repr(result)
        assert str(result) and "Decimal(" not in str(result) and "=None" not in str(result)


def test_a_memo_prints_its_steps():
    heading, step, *_ = str(read(MERGER)).splitlines()
    assert heading.startswith("OCC:41556 of 2017-07-25, effective")
    assert "on 2017-07-25: delivers 52 BTI + cash in lieu of 0.6 BTI + $2,944.00" in step


def test_a_held_memo_prints_why():
    memo = read(MERGER).replace(problems=(package.Problem(message="line 3: no date"),))
    assert "held for review" in str(memo)
    assert str(memo).endswith("\nWarning: line 3: no date")


def test_the_published_schema_is_the_models():
    assert json.loads((PROJECT / "docs/memo.schema.json").read_text(encoding="utf-8")) == Memo.model_json_schema()


@pytest.mark.parametrize("db", ["x.db", Path("x.db")])
def test_the_constructor_points_to_open(db):
    with pytest.raises(LedgerError, match=r"Use Ledger\.open"):
        Ledger(db)
    assert not Path(db).exists()


def test_the_build_takes_its_version_from_the_package():
    settings = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))
    assert "version" not in settings["project"]
    source = (PROJECT / settings["tool"]["hatch"]["version"]["path"]).read_text(encoding="utf-8")
    assert f'__version__ = "{package.__version__}"' in source


def test_importing_the_package_loads_neither_readers_nor_backups():
    code = "import sys, ledger; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=PROJECT, text=True).split()
    assert not {"ledger.readers", "ledger.intake.dossier", "ledger.store.archive"} & set(loaded)


def test_lazy_names_are_listed_and_others_are_errors():
    assert set(package.__all__) <= set(dir(package))
    assert not hasattr(package, "Dosier")
