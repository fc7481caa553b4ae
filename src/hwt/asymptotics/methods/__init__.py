"""Run the paper's chain on one integral, with truncations and precisions for the digits asked for.

Each method returns an *outcome*: a value, its error, and the *contribution* of each saddle. `outcome` defines
them. A *plain* saddle is one that delta sums alone, and a *resummed* one needs the hyperterminants.

- `hyperasymptotic` has the truncated series and classical hyperasymptotics.
- `hwt_levels` has the H-WT.
- `convergent` has "rational" and "borel-pade", whose order rises until the digits hold.
- `descents` lends the traced paths to the quadrature, where k f is too large for its own search.
"""
