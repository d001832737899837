"""The state of a process as a graph: the walk over it, and what has changed in it."""
