"""What everything else rests on.

A *ball* is a midpoint with a radius that encloses the true number. The *precision in force* is python-flint's
global one. A *size* is mostly log2 of a modulus, so that it cannot overflow. A *cap* refuses a request before
it starts, and a *budget* ends one that takes too many operations.

- Numbers come in `exact`, are computed as `balls`, and go out through `conversion` and `digits`.
- `roots` solves polynomials.
- `caps` and `work` set the limits, `errors` reports failures, and `threads` guards the precision.
- `text` reads a user's files, and `files` writes ours.
"""
