"""Finds what tests leave behind in a Python process."""
