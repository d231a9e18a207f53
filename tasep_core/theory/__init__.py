"""Mean field and what lies beyond it."""
