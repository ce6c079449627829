"""What each model takes and gives. `recipes` turns that into kernel steps."""

from .base import FRICTION_LAWS, SPACING_RULES, TASKS, Model
from .genereaux import GENEREAUX
from .lifecycle import LIFECYCLE
from .pump_spacing import PUMP_SPACING

MODELS = {model.name: model for model in (LIFECYCLE, PUMP_SPACING, GENEREAUX)}

__all__ = ["FRICTION_LAWS", "MODELS", "SPACING_RULES", "TASKS", "Model"]
