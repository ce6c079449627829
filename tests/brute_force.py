"""The equations of docs/methods.md written out plainly, and minimised without a derivative.

Each function takes an mpmath context: `QUICK` for floats, `EXACT` for 40 digits.
"""

import mpmath

QUICK, EXACT = mpmath.fp, mpmath.mp.clone()
EXACT.dps = 40
LAWS = ("colebrook", "swamee_jain", "brkic_praks", "power_law", "churchill")
DEFAULTS = {
    "roughness": 4.5e-5,
    "length": 1,
    "reference_diameter": 1,
    "gravity": 9.80665,
    "billing_factor": 1,
    "price_factor": 1,
    "price_break_diameter": 0.025,
}


def _colebrook(m, reynolds, r):
    x, ln10 = m.mpf(8), m.log(10)
    rough, viscous = r / m.mpf("3.7"), m.mpf("2.51") / reynolds
    for _ in range(100):
        inner = rough + viscous * x
        move = (x + 2 * m.log(inner) / ln10) / (1 + 2 * viscous / (inner * ln10))
        x -= move
        if abs(move) < 1e4 * m.eps:
            return 1 / x**2
    raise ArithmeticError("Colebrook did not converge")


def _swamee_jain(m, reynolds, r):
    return 0.25 / m.log10(r / 3.7 + 5.74 / reynolds**0.9) ** 2


def _brkic_praks(m, reynolds, r):
    a, b = reynolds * r / 8.0878, m.log(reynolds * m.log(10) / 5.02)
    c = m.log(a + b)
    return (0.8686 * (b - c + 1.0119 * c / (a + b) + (c - 2.3849) / (a + b) ** 2)) ** -2


def _power_law(m, reynolds, r):
    return 0.16 * reynolds**-0.16


def _churchill(m, reynolds, r):
    a = (2.457 * m.log(1 / ((7 / reynolds) ** 0.9 + 0.27 * r))) ** 16
    return 8 * ((8 / reynolds) ** 12 + (a + (37530 / reynolds) ** 16) ** -1.5) ** (m.mpf(1) / 12)


def friction(m, law, reynolds, r):
    turbulent, reynolds, r = globals()[f"_{law}"], m.mpf(reynolds), m.mpf(r)
    if law == "churchill" or reynolds >= 4000:
        return turbulent(m, reynolds, r)
    if reynolds <= 2000:
        return 64 / reynolds
    nudge, width = m.eps ** (1 / 3), m.log(2)
    before, end, after = (m.log(turbulent(m, 4000 * m.exp(k * nudge), r)) for k in (-1, 0, 1))
    t = m.log(reynolds / 2000) / width
    return m.exp(
        (2 * t**3 - 3 * t**2 + 1) * m.log(m.mpf(64) / 2000)
        - (t**3 - 2 * t**2 + t) * width
        + (3 * t**2 - 2 * t**3) * end
        + (t**3 - t**2) * width * (after - before) / (2 * nudge)
    )


class Line:
    """One case of the lifecycle model."""

    def __init__(self, m, friction="colebrook", **inputs):
        self.m, self.law = m, friction
        self.given = {name: m.mpf(value) for name, value in (DEFAULTS | inputs).items()}
        i, years = self.interest_rate, int(self.lifetime)
        self.crf = self.capital_charge or 1 / sum((1 + i) ** -k for k in range(1, years + 1))
        bills = ((1 + self.energy_escalation) ** k / (1 + i) ** (k + 1) for k in range(years))
        self.level = self.crf * sum(bills) if years else 1

    def __getattr__(self, name):
        return self.given.get(name, 0)

    def price(self, bore):
        knee = self.price_break_diameter
        if self.small_price_exponent and bore < knee:
            return self.price(knee) * (bore / knee) ** self.small_price_exponent
        return self.pipe_price * (bore / self.reference_diameter) ** self.price_exponent

    def at(self, bore):
        m, bore = self.m, self.m.mpf(bore)
        velocity = 4 * self.flow / (m.pi * bore**2)
        reynolds = self.density * velocity * bore / self.viscosity
        f = friction(m, self.law, reynolds, self.roughness / bore)
        heads = (1 + self.minor_loss_fraction) * f * self.length / bore + self.fittings_k
        head = self.static_head + heads * velocity**2 / (2 * self.gravity)
        power = self.density * self.gravity * self.flow * max(head, 0) / self.efficiency
        pipe = (1 + self.installation_factor) * self.price_factor * self.price(bore) * self.length
        capital = (self.crf + self.maintenance_rate) * (pipe + self.pump_price * power / 1000)
        energy = self.billing_factor * power / 1000 * self.hours * self.energy_price * self.level
        return {
            "velocity": velocity,
            "reynolds": reynolds,
            "friction_factor": f,
            "head": head,
            "power": power,
            "capital_cost": capital,
            "energy_cost": energy,
            "total_cost": capital + energy,
            "present_value": (capital + energy) / self.crf,
        }

    def cost(self, bore):
        return self.at(bore)["total_cost"]

    def allowed(self):
        """The least and greatest bore within the limits."""
        low, high = max(self.min_diameter, self.roughness, 1e-6), self.max_diameter or 1e3
        if self.max_velocity:
            low = max(low, self.m.sqrt(4 * self.flow / (self.m.pi * self.max_velocity)))
        if self.min_velocity:
            high = min(high, self.m.sqrt(4 * self.flow / (self.m.pi * self.min_velocity)))
        if "max_head" in self.given and self.at(low)["head"] > self.max_head:
            wide = self.m.mpf(1e4)
            for _ in range(48):
                middle = self.m.sqrt(low * wide)
                too_high = self.at(middle)["head"] > self.max_head
                low, wide = (middle, wide) if too_high else (low, middle)
        return low, high


def _golden_section(cost, low, high):
    shrink = (EXACT.sqrt(5) - 1) / 2
    left, right = high - shrink * (high - low), low + shrink * (high - low)
    left_cost, right_cost = cost(left), cost(right)
    while high - low > 1e-11 * low:
        if left_cost < right_cost:
            high, right, right_cost = right, left, left_cost
            left = high - shrink * (high - low)
            left_cost = cost(left)
        else:
            low, left, left_cost = left, right, right_cost
            right = low + shrink * (high - low)
            right_cost = cost(right)
    return (low + high) / 2


def best_diameter(**inputs):
    """Scan the allowed bores, refine every dip, and return the cheapest; NaN if none is allowed."""
    quick, exact = Line(QUICK, **inputs), Line(EXACT, **inputs)
    low, high = quick.allowed()
    if low > high:
        return float("nan")
    bores = [low * (high / low) ** (k / 300) for k in range(301)]
    costs = [quick.cost(bore) for bore in bores]
    dips = [
        _golden_section(exact.cost, EXACT.mpf(bores[max(k - 1, 0)]), bores[min(k + 1, 300)])
        for k, cost in enumerate(costs)
        if cost == min(costs[max(k - 1, 0) : k + 2])
    ]
    return float(min(dips, key=exact.cost))
