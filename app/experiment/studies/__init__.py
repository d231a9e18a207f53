"""Computations too long for a frame. Each runs in the background and publishes what it has so far."""
