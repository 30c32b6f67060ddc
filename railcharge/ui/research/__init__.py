"""Views for checking the product against the paper."""
