"""Proved values of an integral, which owe nothing to the asymptotic series."""
