"""Serving the dashboard to many visitors."""
