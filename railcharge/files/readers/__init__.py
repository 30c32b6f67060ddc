"""The steps from bytes to a scenario's data: file, grid, layout, cells, draft."""
