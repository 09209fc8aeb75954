"""The first promise: what a release offered can still be called as it was. And all that is offered is explained."""

import doctest
import importlib
import inspect
import json
import operator
from inspect import Parameter

import pytest

from released.public_names import public_names, signature
from support import ROOT

RELEASES = sorted((ROOT / "tests" / "released").glob("*/public_names.json"))


def find(path):
    package, _, name = path.partition("/")
    return operator.attrgetter(name)(importlib.import_module(package))


def parameters(text):
    words = (word.split(":") for word in text.split())
    return [(name, int(kind[0]), kind.endswith("=")) for name, kind in words]


def faults(path, recorded):
    try:
        thing = find(path)
    except AttributeError:
        return ["is gone"]
    if recorded is None or (present := signature(thing)) is None:
        return [] if recorded is None else ["cannot be called"]
    renamed = getattr(thing.__init__ if inspect.isclass(thing) else thing, "former_keywords", {})
    old = [(renamed.get(name, name), kind, default) for name, kind, default in parameters(recorded)]
    new = {name: (place, kind, default) for place, (name, kind, default) in enumerate(parameters(present))}
    found = [f"needs {name}" for name, (_, kind, default) in new.items() if not default and kind not in (2, 4)]
    found = [fault for fault in found if fault[6:] not in [name for name, _, default in old if not default]]
    for place, (name, kind, _) in enumerate(old):
        if name not in new or (kind == Parameter.POSITIONAL_OR_KEYWORD and new[name][:2] != (place, kind)):
            found.append(f"lost or moved {name}")
    return found


@pytest.mark.parametrize("record", RELEASES, ids=lambda path: path.parent.name)
def test_every_released_name_takes_its_old_arguments(record):
    recorded = json.loads(record.read_text(encoding="utf-8"))
    assert len(recorded) > 100
    assert {path: found for path, old in recorded.items() if (found := faults(path, old))} == {}


def test_a_broken_promise_would_be_seen():
    assert faults("vmsim.gpe/energy", "condensate:1 fields:1") == ["needs domain", "lost or moved fields"]
    assert faults("vmsim.gpe/Channel.no_such_method", None) == ["is gone"]


@pytest.mark.parametrize(
    "path", [path for path, known in public_names().items() if known and "." not in path[path.index("/") :]]
)
def test_a_docstring_names_every_argument_and_its_example_runs(path):
    thing = find(path)
    text = inspect.getdoc(thing) or ""
    assert [name for name, *_ in parameters(signature(thing)) if f"{name}:" not in text] == []
    assert inspect.isclass(thing) or "Returns:" in text
    example = doctest.DocTestParser().get_doctest(text, dict(vars(inspect.getmodule(thing))), path, None, 0)
    assert not doctest.DocTestRunner().run(example).failed
