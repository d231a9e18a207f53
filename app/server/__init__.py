"""Serving the dashboard to many visitors: seats, login, health, origins and processes."""

from .background import serve_in_background

__all__ = ["serve_in_background"]
