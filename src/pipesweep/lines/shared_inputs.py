"""What a study gives each kind of line in a list."""

from collections.abc import Collection, Mapping
from typing import Any

from ..common.errors import InputError
from ..inputs.routing import routed
from ..inputs.variables import OUTPUTS, Is, inputs_that
from ..models import Model
from ..models.base import HAZEN_WILLIAMS
from ..models.consistency import check_known
from ..models.posing import with_fittings
from ..tables.problems import say
from .phases import PROPERTIES, STATE, Kind

_OF_ONE_PHASE = inputs_that(Is.PROPERTY | Is.ONE_PHASE)


class SharedInputs:
    """[inputs] are for the study's own model, and for the other as far as they suit it.

    [gas] adds to them for gas lines.
    """

    def __init__(self, document: Mapping[str, Any], model: Model) -> None:
        if not isinstance(gas := document.get("gas", {}), Mapping):
            raise InputError("gas must be a table of inputs. Start it with the line [gas].")
        self.model, self.settings = model, {**document, "gas": None}
        self.inputs, self.gas = with_fittings(document["inputs"]), with_fittings(gas)
        self.is_mixed = False  # whether the lines are of several kinds
        self._left: dict[str, None] = {}  # of inputs, for lines of the other model

    def of_kind(self, kind: Kind) -> tuple[dict[str, Any], dict[str, Any]]:
        """The settings, and the inputs that hold numbers."""
        model, inputs = kind.model, dict(self.inputs)
        own = self.gas if model.phase == "gas" else {}
        settings = self.settings | {"model": model.name, "fluid": kind.fluid}
        shared_fluid, settings["duty"] = inputs.pop("fluid", None), inputs.pop("duty", None)
        if model is not self.model:
            for name in list(inputs):
                check_known(self.model, name)
                if name in _OF_ONE_PHASE or name not in model.inputs:
                    del inputs[name]
                    if name not in (*PROPERTIES, *STATE, *own):
                        self._left[name] = None
            if settings["duty"] is not None and not model.takes_duty:
                settings["duty"] = self._left["duty"] = None
            if (
                str(settings.get("friction")).lower().startswith("hazen")
                and HAZEN_WILLIAMS not in model.frictions
            ):
                settings["friction"] = None
        if self.is_mixed or (kind.fluid is None) != (shared_fluid is None):
            # They are there for other lines, or the list replaces them.
            moot = [name for name in (*STATE, *PROPERTIES) if not kind.takes(name)]
            inputs = {name: value for name, value in inputs.items() if name not in moot}
        inputs |= {n: x for n, x in own.items() if n not in PROPERTIES or kind.takes(n)}
        if self.is_mixed and settings.get("outputs") is not None:
            settings["outputs"] = _offered(settings["outputs"], kind)
        return settings, routed(inputs, model.inputs)

    def finish(self, models: Collection[Model]) -> None:
        """Tell of what some lines could not use."""
        if self.gas and not any(model.phase == "gas" for model in models):
            say("[gas] is not used, since no line is known as a gas.")
        if self._left:
            other = "liquid" if self.model.phase == "gas" else "gas"
            cure = "under [gas], or in a column" if other == "gas" else "in a column"
            say(
                f"The {other} lines do not take the study's "
                f"{', '.join(self._left)}. Give their own limits {cure}."
            )


def _offered(outputs: Any, kind: Kind) -> list[Any]:
    """Without those that only other lines have."""
    model = kind.model
    ours = {*model.outputs, *model.on_request, "size", "status"}
    ours.update(model.fluid_properties if kind.fluid else ())
    asked = [outputs] if isinstance(outputs, str) else list(outputs)
    return [name for name in asked if name in ours or name not in OUTPUTS]
