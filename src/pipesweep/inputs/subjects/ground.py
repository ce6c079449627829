"""What a line takes and gives only over a ground profile."""

from ..variable import HUGE, Subject, distance

GROUND = Subject(
    distance(
        "min_reach",
        "shortest run of one class",
        default=0.0,
        network_cure="Each link has a class of its own already. Leave it out.",
    ),
    borrows=("source_head", "min_pressure_head"),
    outputs=(
        distance(
            "governing_chainage",
            "chainage of the point that sets the head",
            low=-HUGE,
            short="governing chainage",
        ),
    ),
)
