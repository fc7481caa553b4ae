"""Values that owe nothing to the asymptotic series."""
