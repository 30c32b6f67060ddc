"""From a scenario to a plan. ``door.solve`` is the way in; a solver returns decisions only."""
