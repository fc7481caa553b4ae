"""Run the paper's chain on one integral, with truncations and precisions for the digits asked for."""
