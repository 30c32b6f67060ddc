"""The parts of the route map."""
