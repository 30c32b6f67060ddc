"""Questions that take more than one plan to answer, each a plain function."""
