"""Sums of the divergent series: delta, the H-WT and their rivals.

The *cuts*, or truncations, are the numbers of terms taken at each level. A *scheme* says where to cut and how
to sum the last level. A saddle's *share* is its part of the integral. An estimate's *score* measures its
distance from those with neighbouring cuts. A *floor* is log2 of the error that a quadrature may leave.

1. `weniger` is delta, and `rounding` tells what rounded terms do to it.
2. `hyperseries` is the expansion to any level. `classical` cuts it at the least terms.
3. `grid` lists the H-WT's cuts, and `selection` chooses among them.
4. `rational` and `borel_pade` converge instead. They integrate `approximants`, from delta or from `pade`.
"""
