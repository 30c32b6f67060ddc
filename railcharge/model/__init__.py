"""What a scenario and a plan are, and the rules that every plan obeys. No solver, no I/O."""
