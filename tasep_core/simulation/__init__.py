"""Exact continuous-time Monte Carlo: one run, or many side by side."""
