"""Saddles, their steepest-descent paths and the network that these form."""
