"""The paper's chain: topology -> coefficients -> hyperterminants -> estimates.

`methods` runs that chain for the digits asked for, and `resummation` applies its sums to a user's series.
"""
