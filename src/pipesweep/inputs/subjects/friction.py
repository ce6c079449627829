"""What turns a liquid's speed into a loss of head at the wall."""

from ..variable import Is, Subject, Usual, Variable, number, positive

FRICTION = Subject(
    Variable(
        "roughness",
        "m",
        "wall roughness",
        ("mm", "in"),
        high=1,
        usual=Usual(1e-6, 3.1e-3, "mm", odd=((0.0015, 0.00153), (0.0018, 0.0018))),
        default=4.5e-5,  # commercial steel
        traits=Is.WALL | Is.BY_SIZE | Is.OF_A_LINK,
        titles="wall roughness, absolute roughness, equivalent roughness, sand roughness, "
        "surface roughness, roughness height, roughness k, roughness ks",
        guesses="k, ks, kb, epsilon, eps, ε, ϵ",
    ),
    number(
        "hazen_williams_c",
        "Hazen-Williams coefficient C",
        low=10,
        high=200,
        traits=Is.WALL | Is.BY_SIZE | Is.OF_A_LINK,
        relatives=("roughness",),
        titles="hazen williams, hazen williams coefficient, hazen williams factor, "
        "hazen williams c factor, hazen williams roughness, hazen c, hw c, hwc, chw, "
        "hw coefficient, hw roughness, c factor, c value, hw c factor",
    ),
    positive(
        "gravity",
        "m/s^2",
        "gravity",
        ("m/s^2", "ft/s^2"),
        high=1e3,
        usual=Usual(1, 25, "ft/s2"),
        default=9.80665,
        traits=Is.SHARED,
    ),
)
