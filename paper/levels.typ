#import "style.typ": *
#show: article.with("Beyond the paper: higher levels")

#let points = facts.points
#let count(test) = points.filter(test).len()
#let named(test) = points.filter(test).map(point => point.name).join("; ")

Borghi's paper stops at level 2, and compares with classical hyperasymptotics in words only. This section of the
report carries both to level 4. One recursion over chains of adjacent saddles serves all levels, with
hyperterminants from recurrences.

= What is compared

/ Optimal truncation: cuts each series at its least term. It is hyperasymptotics at level 0.
/ Hyperasymptotics: at level $L$ cuts the first series at the length of the shortest chain of $L + 1$
  singulants, and each later series that much earlier as the chain to it is long.
/ The H-WT: applies $delta$ at the last level. Its truncations come from the estimates alone: from the whole grid
  at levels 1 and 2, from a guided search above. Saddles that plain $delta$ can sum are left to it; their terms
  are not counted.
/ “Rational”: puts $delta$, or a Padé approximant where a series has several singulants, inside the first
  remainder integral.
/ Borel–Padé: integrates a Padé approximant of the Borel transform.

No method sees the exact value. The first five points lie on the paper's Stokes sets, where every chain that
the H-WT uses at level 2 has $gamma = 1$. The sixth and seventh have real saddles only, so their chains run in line. At the last,
$gamma$ takes the values #facts.gammas.map(gamma => box(gamma.replace("-", "−"))).join(", ", last: " and ").

#figure(
  {
    show table: set text(size: 8.3pt)
    ruled(
      ("Point", "Method", ..range(5).map(level => "Level " + str(level)), "Terms", "Gain"),
      points.map(point => (
        table.cell(rowspan: 2, point.name), "classical", ..point.classical.map(sci), str(point.terms.at(0)),
        point.classical_gain, "H-WT", "", ..point.hwt.map(sci), str(point.terms.at(1)), point.hwt_gain,
      )),
      inset: (x: 4pt, y: 2.6pt),
    )
  },
  caption: [Relative errors. Terms are coefficients per saddle at level 4. The gain is in digits per level, from
    level 2 to level 4.],
)

= What we find

- *Higher levels keep paying.* Above level 2 the H-WT gains between
  #calc.min(..points.map(point => float(point.hwt_gain))) and
  #calc.max(..points.map(point => float(point.hwt_gain))) digits per level. It gains least where the singulants are
  small, which is where the paper recommends it.
  #for point in points.filter(point => point.worse_at.len() > 0) [A level can also lose ground: for #point.name,
    level #point.worse_at.map(str).join(" and ") is worse than the one before. ]
- *Level for level*, the H-WT is ahead of classical hyperasymptotics throughout at
  #count(point => point.loses_at.len() == 0) of the #points.len() points.
  #for point in points.filter(point => point.loses_at.len() > 0) [It loses for #point.name, at level
    #point.loses_at.map(str).join(", "). ]
  Much of its lead is gained by level 2: after that the two gain about the same per level.
- *Coefficient for coefficient*, the H-WT has real rivals (@equal, @terms). Given as many as level 4 takes,
  “rational” has the smaller error at #count(point => point.rational_wins) points and Borel–Padé at
  #count(point => point.borel_pade_wins). Both go on converging with more, and neither needs a hyperterminant.
  #if count(point => not point.rational_wins) > 0 [The H-WT stays ahead of “rational” for
    #named(point => not point.rational_wins).] On the swallowtail's Stokes set the count flatters the H-WT:
  there the other methods spend their coefficients on $s_3$, which it leaves to plain $delta$, uncounted.
- *The error estimates hold* for #points.map(point => point.covered).sum() of the
  #points.map(point => point.methods).sum() results.

#figure(
  ruled(
    ("Point", "Coefficients", "H-WT, level 4", "Rational", "Borel–Padé"),
    points.map(point => (point.name, str(point.terms.at(1)), ..(point.hwt.last(), point.rational, point.borel_pade).map(sci))),
  ),
  caption: [Relative errors with as many coefficients as the H-WT takes, interpolated between the orders tried.],
) <equal>

= Equal singulants, equal errors?

The paper conjectures that networks with the same singulants give the same errors at any level. Its example is
the Airy function at $F$ against the instanton at $k = F$. We compare the two at equal truncations, in the
proportions $(N)$, $(N, 0.7 N)$ and $(N, 0.85 N, 0.6 N)$.

#figure(
  ruled(("Level", "Lower quartile", "Median", "Upper quartile", "Predicted"), facts.conjecture),
  caption: [The instanton's error over the Airy function's, over all $F$ and $N$ of @ratios.],
)

The conjecture holds for the shape of the errors, but not for their size. Singulants do not fix the Stokes
multipliers. What level $L$ leaves out starts with the chains of $L + 1$ links, and each link is stronger by
$sqrt(2)$ for the instanton. The last column is that prediction, computed from the leading coefficients. So
the two errors drift apart with the level.

#drawn("conjecture", width: 96%) <ratios>
#drawn("by_level", width: 100%)
#drawn("by_terms", width: 100%) <terms>
