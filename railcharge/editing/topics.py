"""An editor's columns, by topic, so that each topic fits a laptop's page."""

from itertools import chain

from railcharge.editing.draft import Draft, rows_of
from railcharge.editing.idle import idle_cells, unused_fields
from railcharge.model.tables import COLUMNS

ALL = "All"
# What most planners fill in comes first. Each topic is shown after the rows' names.
TOPICS = {
    "stations": {
        "Site": "km cost chargers spares wait_hours status",
        "Map": "lat lon elevation_m",
        "Charging": "charge_rate charger_kw swap_hours connect_hours",
        "Prices": "charger_cost spare_cost electricity_per_kwh",
        "Grid": "grid_kw upgrade_cost_per_mw demand_per_kw_year",
        "Loops and crews": "loop_m loops crew_change",
    },
    "trains": {
        "Traction": "traction traction_today batteries battery_kwh tonnes return_tonnes "
        "kwh_per_km speed_kmh",
        "Route and times": "origin via destination timetable runs depart_hour",
        "Load": "trailing_tonnes return_trailing_tonnes length_m rolling_n_per_tonne drag_area_m2",
        "Power": "power_kw efficiency regeneration auxiliary_kw",
        "Battery": "reserve taper_soc start_soc battery_tonnes",
        "Limits": "max_delay_hours turnaround_hours crew_hours",
        "Fleet": "trips_per_year sets conversion_cost must_convert",
        "Fuel and energy": "energy_factor diesel_litres_per_km diesel_litres_per_1000_gtk",
    },
}


def fields_by_topic(draft: Draft, table: str, every_field: bool) -> dict[str, list[str]]:
    """The last topic is ``ALL``, and a narrow table has no other. Idle columns are left out."""
    idle = set.intersection(
        *(idle_cells(draft, table, row) for row in rows_of(draft, table) or [{}])
    )
    hidden = idle if every_field else idle | unused_fields(draft, table)
    topics = {title: ["name", *fields.split()] for title, fields in TOPICS.get(table, {}).items()}
    topics[ALL] = [*dict.fromkeys(chain(*topics.values(), COLUMNS[table]))]
    shown = {title: [name for name in own if name not in hidden] for title, own in topics.items()}
    return {title: own for title, own in shown.items() if own != ["name"]}
