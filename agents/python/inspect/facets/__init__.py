"""The ways in which objects and the process hold state."""
