from .calls import elasticities, swings  # noqa: F401  # FORWARD
