"""Sums of the divergent series: delta, the H-WT and their rivals."""
