"""Every input and output, gathered from the subjects that declare them.

Checks, command options, column titles, Dataset attributes and the reference page come from here.
"""

from .flags import FLAGS, flag_names
from .subjects import SUBJECTS
from .subjects.results import RESULTS
from .variable import ATMOSPHERE, HOURS_A_YEAR, HUGE, Is, Variable

__all__ = ["ATMOSPHERE", "FLAGS", "HOURS_A_YEAR", "HUGE", "Is", "Variable", "flag_names"]


def by_name(*variables: Variable) -> dict[str, Variable]:
    return {variable.name: variable for variable in variables}


INPUTS = by_name(*(variable for subject in SUBJECTS for variable in subject.inputs))
OUTPUTS = by_name(
    *RESULTS,
    *(variable for subject in SUBJECTS for variable in subject.outputs),
    *(x for x in INPUTS.values() if x.row),  # given in some cases, found in others
    Variable("status", "1", "status flags"),
)
VARIABLES = INPUTS | OUTPUTS


def inputs_that(traits: Is, but: Is = Is.PLAIN) -> tuple[str, ...]:
    """The inputs that have any of `traits`, and none of `but`."""
    return tuple(name for name, x in INPUTS.items() if x.traits & traits and not x.traits & but)


LIMITS = inputs_that(Is.LIMIT)
FLOWS = tuple(name for name, variable in INPUTS.items() if variable.family == "flow")
