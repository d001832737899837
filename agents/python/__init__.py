"""The Python agents. The preload imports this folder as the package `_mtbisect`."""
