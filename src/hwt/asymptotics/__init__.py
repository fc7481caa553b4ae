"""The paper's chain, for the integral of g exp(-k f) with polynomials f and g. Below, k is absorbed in f.

Each saddle n has a divergent series T^(n). Its *singulants* are the differences F_nm = f_m - f_n to the
*adjacent* saddles, whose series give its remainder exactly. Putting those in, L times over, is
hyperasymptotics at *level* L. The *H-WT* sums the last level by Weniger's delta.

1. `topology` finds the saddles, which are adjacent, and which contribute.
2. `coefficients` gives the terms of each series.
3. `hyperterminants` gives the integrals that multiply the terms at each level.
4. `estimates` adds them up, and chooses where to truncate.

`methods` runs that chain for the digits asked for, and `resummation` applies its sums to a user's series.
"""
