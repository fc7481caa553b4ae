"""Hyperterminants of any level, as tables from a few seeds.

A hyperterminant is an integral over a *chain* of variables. Each *link* has a singulant, and an order
1 + *power* + *shift*, with a whole power. The *seed* is the chain's hyperterminant with all powers 0, and
the only transcendental one. A *row* holds the values for each last power. Where a link's pole lies on its
path, the *side* says how it is passed.

1. `orders` splits the orders into powers and shifts.
2. `seeds` computes the seeds: from `expint` at level 1, and from `log_series` and `laplace` above.
3. `recurrences` raises the powers. `single` does without them, for one value of high orders.
4. `rows` gives a saddle network the rows that it needs.

`spot_check` compares some of them with the `paper_formulas`.
"""
