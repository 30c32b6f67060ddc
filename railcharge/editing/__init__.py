"""Edits to a scenario that keep its tables in step. Nothing here knows of the dashboard."""
