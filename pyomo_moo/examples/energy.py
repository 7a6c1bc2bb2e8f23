"""Which power plants and storage to build, and how to run them each hour: cost, CO2 and land (linear, any size).

The region has a peak demand of about 1,200 MW. Its weather and the plants' figures are made up, at plausible sizes.
"""

import math
import random
from typing import NamedTuple

import pyomo.environ as pyo


class Plant(NamedTuple):
    fixed_cost: float  # thousand EUR per MW and year
    fuel_cost: float  # EUR per MWh
    co2: float  # tonnes per MWh
    land: float  # hectares per MW
    limit: float  # MW that there are sites for


PLANTS = {
    "solar": Plant(48, 0, 0, 1.6, 5000),
    "wind": Plant(135, 1, 0, 4.5, 3500),
    "offshore": Plant(340, 3, 0, 0.1, 600),
    "biomass": Plant(260, 75, 0.03, 40, 400),
    "gas": Plant(75, 68, 0.37, 0.08, 2000),
    "gas_ccs": Plant(230, 92, 0.06, 0.25, 500),
    "coal": Plant(150, 27, 0.88, 0.9, 2000),
}
BATTERY = Plant(70, 0, 0, 0.15, 2500)
BATTERY_HOURS = 4
BATTERY_EFFICIENCY = 0.94  # each way


def _profiles(hours: int) -> tuple[list[float], dict[str, list[float]]]:
    """Demand in MW, and the share of its capacity that each weather-driven plant can give."""
    chance = random.Random(1)
    demand: list[float] = []
    available: dict[str, list[float]] = {"solar": [], "wind": [], "offshore": []}
    breeze = cloud = 0.0
    for hour in range(hours):
        daytime = math.sin(2 * math.pi * (hour % 24 - 6) / 24)
        breeze = 0.94 * breeze + 0.55 * (chance.random() - 0.5)
        cloud = 0.9 * cloud + 0.3 * (chance.random() - 0.5)
        demand.append(900 + 220 * math.sin(2 * math.pi * (hour % 24 - 8) / 24) + 80 * chance.random())
        available["solar"].append(round(max(daytime, 0) * min(max(0.62 + cloud, 0.1), 0.95), 3))
        available["wind"].append(round(min(max(0.32 + 0.45 * breeze, 0.02), 0.95), 3))
        available["offshore"].append(
            round(min(max(0.48 + 0.4 * breeze + 0.1 * (chance.random() - 0.5), 0.04), 0.98), 3)
        )
    return demand, available


def create_model(hours: int = 168) -> pyo.ConcreteModel:
    """A model of 10 * hours + 8 variables. The hours repeat through the year."""
    demand, available = _profiles(hours)
    sites = {**PLANTS, "battery": BATTERY}
    repeats = 8760 / hours

    m = pyo.ConcreteModel("energy")
    m.hours = pyo.RangeSet(0, hours - 1)
    m.plants = pyo.Set(initialize=list(PLANTS))
    m.capacity = pyo.Var(list(sites), bounds=lambda _, site: (0, sites[site].limit), doc="MW")
    m.output = pyo.Var(m.plants, m.hours, within=pyo.NonNegativeReals, doc="MW")
    m.charge = pyo.Var(m.hours, within=pyo.NonNegativeReals, doc="MW")
    m.discharge = pyo.Var(m.hours, within=pyo.NonNegativeReals, doc="MW")
    m.stored = pyo.Var(m.hours, within=pyo.NonNegativeReals, doc="MWh")

    m.balance = pyo.Constraint(
        m.hours, rule=lambda m, t: sum(m.output[p, t] for p in m.plants) + m.discharge[t] - m.charge[t] == demand[t]
    )
    m.availability = pyo.Constraint(
        m.plants,
        m.hours,
        rule=lambda m, p, t: m.output[p, t] <= (available[p][t] if p in available else 1) * m.capacity[p],
    )
    m.inverter = pyo.Constraint(m.hours, rule=lambda m, t: m.charge[t] + m.discharge[t] <= m.capacity["battery"])
    m.storage_size = pyo.Constraint(m.hours, rule=lambda m, t: m.stored[t] <= BATTERY_HOURS * m.capacity["battery"])
    m.storage = pyo.Constraint(
        m.hours,
        rule=lambda m, t: (
            m.stored[t]
            == m.stored[(t - 1) % hours] + BATTERY_EFFICIENCY * m.charge[t] - m.discharge[t] / BATTERY_EFFICIENCY
        ),
    )

    yearly = {p: repeats * sum(m.output[p, t] for t in m.hours) for p in PLANTS}
    building = sum(sites[site].fixed_cost * m.capacity[site] for site in sites) / 1e3
    running = sum(PLANTS[p].fuel_cost * yearly[p] for p in PLANTS) / 1e6
    m.cost = pyo.Objective(expr=building + running, doc="million EUR a year")
    m.co2 = pyo.Objective(expr=sum(PLANTS[p].co2 * yearly[p] for p in PLANTS) / 1e3, doc="thousand tonnes a year")
    m.land = pyo.Objective(expr=sum(sites[site].land * m.capacity[site] for site in sites) / 100, doc="km²")
    return m
