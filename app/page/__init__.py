"""The dashboard: components arranged in tabs, with lessons, links and downloads."""
