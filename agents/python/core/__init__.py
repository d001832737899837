"""The half of every Python agent that knows no runner."""
