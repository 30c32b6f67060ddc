"""The outlines of countries, shipped so that the map needs no internet."""
