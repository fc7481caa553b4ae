"""The asymptotic series at each saddle or endpoint.

A *term* is a coefficient T_r with its power of k. At a point of order w the series falls into w *parts*, by
r mod w, and each part counts as a series of its own.

`demand` says how many terms a grid of estimates needs. `table` computes them to a stated accuracy: by the
`recurrence` if all saddles are simple, and otherwise, or at an endpoint, by `reversion` of the phase.
"""
