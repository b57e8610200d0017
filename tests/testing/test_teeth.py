"""scripts/drop_constraints.py still fits the models. The script itself drops every family."""

import importlib
import pkgutil
from argparse import Namespace
from pathlib import Path

import pytest


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts")
    return importlib.import_module("drop_constraints")


def test_every_family_names_a_function(script):
    for model in script.MODELS:
        for family in model.families:
            assert callable(pkgutil.resolve_name(f"{model.package}.{family.target}"))


def test_a_drop_is_caught_and_an_intact_model_survives(script):
    (model,) = (model for model in script.MODELS if model.name == "single-track compiler")
    (family,) = model.families
    reason = script.hunt(model, family, Namespace(seed=0, examples=1000))[1]
    assert reason == "the schedule fails its check (capacity)"

    intact = family._replace(stand_in=pkgutil.resolve_name(f"{model.package}.{family.target}"))
    assert script.hunt(model, intact, Namespace(seed=0, examples=1)) == (script.BATCH, None)
