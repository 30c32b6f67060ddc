"""The dashboard: session state, background jobs, and the parts of each page."""
