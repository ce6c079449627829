"""Facts live on the declarations, and what those say of each other holds."""

import ast
from pathlib import Path

import pipesweep
from pipesweep.inputs.variables import INPUTS, OUTPUTS, SUBJECTS, Is, inputs_that
from pipesweep.models import MODELS
from pipesweep.tables.input_columns import input_vocabulary
from pipesweep.tables.titles import declared

SOURCE = Path(pipesweep.__file__).parent
ONLY_INPUTS = INPUTS.keys() - OUTPUTS.keys()


def outside(*homes):
    for path in sorted(SOURCE.rglob("*.py")):
        name = path.relative_to(SOURCE).as_posix()
        if not name.startswith(homes):
            yield from ((name, node) for node in ast.walk(ast.parse(path.read_text("utf-8"))))


def test_nothing_outside_the_models_asks_which_model_it_has():
    def asks(node):
        if isinstance(node, ast.Compare):
            is_named = isinstance(node.comparators[0], ast.Constant)
            return is_named and ast.unparse(node.left).endswith("model.name")
        return isinstance(node, ast.Attribute) and node.attr == "is_gas"

    assert [(name, node.lineno) for name, node in outside("models/") if asks(node)] == []


def test_no_module_keeps_a_list_of_inputs():
    """Three names or more, and nothing else, are a fact that belongs on their declarations."""

    def is_a_list(node):
        items = node.elts if isinstance(node, ast.Tuple | ast.List | ast.Set) else []
        names = {getattr(item, "value", None) for item in items}
        return len(names & ONLY_INPUTS) >= 3 and names <= INPUTS.keys()

    found = outside("models/", "inputs/subjects/", "lines/rules.py")  # a rule has its own arguments
    assert [(name, node.lineno) for name, node in found if is_a_list(node)] == []


def test_each_input_is_declared_once_and_is_taken_by_something():
    assert sum(len(subject.inputs) for subject in SUBJECTS) == len(INPUTS)
    taken = {name for model in MODELS.values() for name in model.inputs}
    assert taken.union(inputs_that(Is.NETWORK_OWN)) == INPUTS.keys()
    for model in MODELS.values():
        assert {name for subject in model.subjects for name in subject.names} <= INPUTS.keys()


def test_declarations_name_only_what_is_declared():
    for x in INPUTS.values():
        assert {x.needs, x.as_head, *x.relatives, *x.instead} - {""} <= INPUTS.keys(), x.name
        assert set(x.shows) <= OUTPUTS.keys(), x.name
        assert x.is_limit or not x.traits & (Is.CAP | Is.FRICTIONLESS), x.name
        assert not x.is_limit or x.default is not None, x.name


def test_no_title_is_claimed_twice():
    vocabulary = input_vocabulary()
    for name in INPUTS:
        for title in (name, *declared("titles", [name])):
            assert vocabulary.recognise(title).name == name, title
