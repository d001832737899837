"""One agent for each runner."""
