"""Lessons: their TOML files, playing their scenes, and the panel that holds their text."""
