"""Figures. They take datasets and compute nothing."""
