"""The plugin that carries out a job in pytest. Start reading at agent.py."""
