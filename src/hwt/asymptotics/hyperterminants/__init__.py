"""Hyperterminants of any level, as tables from a few seeds."""
