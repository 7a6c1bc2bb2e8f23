"""Algorithms that find the whole Pareto front, or a spread of it."""
