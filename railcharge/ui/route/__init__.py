"""The parts of the Route page."""
