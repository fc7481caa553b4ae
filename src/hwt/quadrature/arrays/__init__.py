"""Integrals on arrays of their parameters: tiles of points share a path, and doubles do the sums."""
