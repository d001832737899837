"""Tells the driver what the tests send to database servers."""
