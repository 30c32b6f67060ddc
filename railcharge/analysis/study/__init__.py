"""The paper's computational study: its design, its runs, and their statistics."""
