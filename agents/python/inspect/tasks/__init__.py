"""The tasks of the protocol's `Inspection`."""
