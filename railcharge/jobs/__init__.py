"""Long work in a child process, which can be watched and ended."""
