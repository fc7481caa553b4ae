"""Saddles, their steepest-descent paths and the network that these form.

A *point* is a saddle or a finite limit. Its *branches* are the paths from it on which f - f_n keeps a fixed
argument, the *tilt*. Each ends in a *valley* at infinity. As the tilt turns, a branch may *hit* another
saddle, which is then *adjacent*, and the pair is a *link*. The branch's *jump* is its change of valley there.
The *multiples* say how often the contour runs along each branch.

1. `saddles` finds the points.
2. `paths` traces their branches, at one tilt.
3. `rotation` follows them through all other tilts, and writes the contour in them.
4. `network` runs these steps, and holds the result as a `Topology`.
"""
