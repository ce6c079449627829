"""A pump, and a line that follows its curve, solved plainly with a bracketing root-finder."""

import math

import numpy as np
from scipy.optimize import brentq

from brute_force import QUICK, Line
from cases import WATER_MAIN, without

CURVE = {
    "flow": [0, 0.03, 0.05, 0.07, 0.09],
    "head": [48, 45, 40, 31, 18],
    "efficiency": [0.05, 0.62, 0.76, 0.78, 0.66],
}
PUMPED = without(WATER_MAIN, "efficiency") | {"static_head": 25.0, "pump_curve": CURVE}


def root(function, low, high):
    if function(low) * function(high) > 0:
        return math.nan
    return brentq(function, low, high, xtol=1e-300, rtol=1e-14)


class PumpedLine(Line):
    def __init__(self, pump_curve, speed_drive=False, pumps=1, profile=None, **inputs):
        if profile:
            inputs["length"] = profile["chainage"][-1]
        super().__init__(QUICK, **inputs)
        self.curve, self.has_drive, self.count, self.ground = (
            pump_curve,
            speed_drive,
            pumps,
            profile,
        )

    def state(self, bore, flow, wall):
        found = self.flowing(bore, flow, wall, 1)
        if self.ground:
            levels = np.subtract(self.ground["elevation"], self.ground["elevation"][0])
            lost = found["head"] * np.divide(self.ground["chainage"], self.length)
            needed = np.r_[np.full(levels.size - 2, self.min_pressure_head), 0]
            head = found["head"] = max(0, *(levels + lost)[1:] + needed)
            highest = (np.maximum(head - lost, levels.max()) - levels).max()
            surge = self.wave_speed * found["velocity"]
            found["peak_pressure"] = self.density * (self.gravity * highest + surge)
        return found

    def on_curve(self, name, flow):
        return np.interp(flow, self.curve["flow"], self.curve[name])

    def point(self, bore, flow, wall):
        """None off the curve. `time` is the share of the period for which the pumps run."""
        ends = max(self.curve["flow"][0], 1e-12), self.curve["flow"][-1]
        if self.has_drive:
            found, own = self.state(bore, flow, wall), flow / self.count
            if found["head"] <= 0:
                return found | {"power": 0, "time": 1, "speed": 0, "operating_flow": flow}
            x = root(lambda x: (own / x) ** 2 * self.on_curve("head", x) - found["head"], *ends)
            running, speed = flow, own / x
        else:

            def spare(x):
                return self.on_curve("head", x) - self.state(bore, self.count * x, wall)["head"]

            x = root(spare, *ends)
            running, speed = self.count * x, 1
        if math.isnan(x):
            return None
        found = self.state(bore, running, wall)
        power = self.density * self.gravity * running * found["head"]
        power /= self.on_curve("efficiency", x)
        own = {"power": power, "time": flow / running, "speed": speed, "operating_flow": running}
        return found | own

    def at(self, bore):
        """The cost, whether it is allowed, and the hardest period; or None off the curve."""
        total, billed, drawn, points = sum(x.get("share", 1) for x in self.periods), 0, 0, []
        for bill, growth, wall in self.years:
            for row in self.periods:
                point = self.point(bore, self.flow * growth * row.get("flow_factor", 1), wall)
                if point is None:
                    return None
                power = row.get("share", 1) / total * point["power"] * point["time"]
                billed += bill * row.get("energy_price_factor", 1) * power
                drawn += power / len(self.years)
                points.append(point)
        peak = self.flow * max(x.get("flow_factor", 1) for x in self.periods)
        found = self.point(bore, peak * max(year[1] for year in self.years), self.years[-1][2])
        if found is None:
            return None
        pumps = self.pump_price * found["power"] / 1000 + self.count * self.price_per_pump
        capital = (self.crf + self.maintenance_rate) * (self.price(bore) * self.length + pumps)
        points += [found | {"speed": 0}] * self.has_drive  # the most flow in the oldest pipe
        highest = {name: max(point[name] for point in points) for name in found}
        limits = {"time": 1, "speed": 1, "velocity": self.max_velocity or math.inf}
        limits |= {"peak_pressure": self.pressure_rating or math.inf}
        limits |= {"head": self.max_head or math.inf}
        return found | {
            "total_cost": capital + billed / 1000 * self.hours * self.energy_price,
            "emissions": drawn / 1000 * self.hours * self.energy_carbon,
            "peak_pressure": highest["peak_pressure"],
            "is_allowed": all(highest[name] <= limit for name, limit in limits.items()),
        }
