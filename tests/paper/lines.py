"""Small scenarios for the tests of the paper's algorithms."""

import json
import random
from itertools import pairwise
from pathlib import Path

from railcharge.model.validate import validate, with_settings

ROOT = Path(__file__).parents[2]


def load(path, **settings):
    scenario = validate(json.loads((ROOT / path).read_text(encoding="utf-8")))
    return with_settings(scenario, **settings)


def line(energies, sites, settings=None, **train):
    """One train from Start, by the sites A, B, ..., to End. Energies are in batteries."""
    names = ["Start", *"ABCDEFGH"[: len(sites)], "End"]
    fields = zip(names, [{}, *sites, {}], strict=True)
    return validate(
        {
            "settings": settings,
            "stations": [{"name": name, **site} for name, site in fields],
            "trains": [{"name": "T", **train}],
            "legs": [
                {"train": "T", "from": start, "to": end, "energy_batteries": energy, "hours": 1}
                for (start, end), energy in zip(pairwise(names), energies, strict=True)
            ],
        }
    )


def odd_scenario(seed):
    """Three sites and two trains, with a random share of everything that a scenario can have."""
    rng = random.Random(seed)
    stations, km = [{"name": "Start", "km": 0}], 0
    for name in "ABC":
        km += rng.randint(60, 190)
        stations.append(
            {
                "name": name,
                "km": km,
                "cost": rng.randint(1, 12),
                "chargers": rng.choice([None, None, None, 0, 1]),
                "spares": rng.choice([None, None, None, None, 1]),
                "charge_rate": rng.choice([None, 0.3, 0.7]),
                "connect_hours": rng.choice([0, 0, 0.2]),
                "wait_hours": rng.choice([0, 0, 0.4, 1.3]),
                "status": rng.choice(["candidate"] * 5 + ["required"]),
            }
        )
    stations.append({"name": "End", "km": km + rng.randint(60, 190)})
    trains = [
        {"name": "Out", "batteries": 2, "battery_kwh": 4500, "reserve": rng.choice([0, 0.15])},
        {"name": "Back", "batteries": 1, "origin": "C", "via": ["A"], "destination": "B"},
    ]
    trains[1]["runs"] = rng.choice([0, 1, 2.5])
    return validate({"stations": stations, "trains": trains})
