#import "style.typ": *
#show: article.with("Beyond the paper: higher levels")

#let points = facts.points
#let count(test) = points.filter(test).len()
#let named(test) = points.filter(test).map(point => point.name).join("; ")

Borghi's paper stops at level 2, and compares with classical hyperasymptotics in words only. This section of the
report carries both to level 4. One recursion over chains of adjacent saddles serves all levels, with
hyperterminants from recurrences. @beyond-saddles takes the comparison to endpoints and caustics.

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

#let in-line = points.filter(point => point.in_line and point.gammas != ("1",))
No method sees the exact value.
Of the #points.len() points, #count(point => point.on_stokes_set) lie on a Stokes set.
At #count(point => point.gammas == ("1",)) points every chain that the H-WT uses at level 2 has $gamma = 1$.
#if in-line != () [For #in-line.map(point => point.name).join("; ") the chains run in line, with other real $gamma$.]
#for point in points.filter(point => not point.in_line) [For #point.name, $gamma$ takes the values
  #listed(point.gammas.map(gamma => box(gamma.replace("-", "−")))). ]

#figure(
  {
    show table: set text(size: 8.3pt)
    ruled(
      ("Point", "Method", ..range(5).map(level => "Level " + str(level)), "Terms", "Gain"),
      points.map(point => (
        table.cell(rowspan: 2, point.name), "classical", ..point.classical.map(sci), str(point.terms.at(0)),
        tenths(point.classical_gain), "H-WT", "", ..point.hwt.map(sci), str(point.terms.at(1)), tenths(point.hwt_gain),
      )),
      inset: (x: 4pt, y: 2.6pt),
    )
  },
  caption: [Relative errors. Terms are coefficients per saddle at level 4. The gain is in digits per level, from
    level 2 to level 4.],
)

= What we find

#let by-gain = points.sorted(key: point => point.hwt_gain)
#let (least, most) = (by-gain.first(), by-gain.last())
#let lead(level) = median(points.map(point => point.leads.at(level - 1)))
- *#if least.hwt_gain > 0.5 [Higher levels keep paying.] else [Higher levels do not always pay.]* Above level 2
  the H-WT gains between #tenths(least.hwt_gain) and #tenths(most.hwt_gain) digits per level. It gains least for
  #least.name, where the smallest singulant is #tenths(least.singulant), and most for #most.name, where that is
  #tenths(most.singulant).
  #if least.singulant < median(points.map(point => point.singulant)) [Small singulants are where the paper recommends it.]
  #for point in points.filter(point => point.worse_at.len() > 0) [A level can also lose ground: for #point.name,
    level #point.worse_at.map(str).join(" and ") is worse than the one before. ]
- *Level for level*, the H-WT is ahead of classical hyperasymptotics throughout at
  #count(point => point.loses_at.len() == 0) of the #points.len() points.
  #for point in points.filter(point => point.loses_at.len() > 0) [It loses for #point.name, at level
    #point.loses_at.map(str).join(", "). ]
  Its median lead is #tenths(lead(2)) digits at level 2 and #tenths(lead(4)) at level 4.
  #if lead(4) > 0 and lead(2) > lead(4) / 2 [So most of the lead is gained by level 2.]
- *Coefficient for coefficient*, the H-WT has
  #if count(point => point.rational_wins or point.borel_pade_wins) > 0 [real rivals] else [no rival]
  (@equal, @terms). Given as many as level 4 takes,
  “rational” has the smaller error at #count(point => point.rational_wins) points and Borel–Padé at
  #count(point => point.borel_pade_wins). Neither needs a hyperterminant, and at
  #count(point => point.rivals_go_on) points both were run further and went on converging.
  #if count(point => not point.rational_wins) > 0 [The H-WT stays ahead of “rational” for
    #named(point => not point.rational_wins).]
  #if count(point => point.leaves_saddles) > 0 [At #count(point => point.leaves_saddles) points the count may
    flatter the H-WT: the others also spend coefficients on the saddles that it leaves to plain $delta$, uncounted.]
- *The error estimates hold* for #points.map(point => point.covered).sum() of the
  #points.map(point => point.methods).sum() results.

#figure(
  ruled(
    ("Point", "Coefficients", "H-WT, level 4", "Rational", "Borel–Padé"),
    points.map(point => (
      point.name, str(point.terms.at(1)), sci(point.hwt.last()),
      [#sci(point.rational)#if "rational" in point.rivals_stop_short [ †]],
      [#sci(point.borel_pade)#if "borel-pade" in point.rivals_stop_short [ †]],
    )),
  ),
  caption: [Relative errors with as many coefficients as the H-WT takes, interpolated between the orders tried.
    #if count(point => point.rivals_stop_short != ()) > 0 [† The method stopped with fewer.]],
) <equal>

= Equal singulants, equal errors?

The paper conjectures that networks with the same singulants give the same errors at any level. Its example is
the Airy function at $F$ against the instanton at $k = F$. We compare the two at equal truncations, in the
proportions $(N)$, $(N, 0.7 N)$ and $(N, 0.85 N, 0.6 N)$.

#figure(
  ruled(("Level", "Lower quartile", "Median", "Upper quartile", "Predicted"), facts.conjecture.rows),
  caption: [The instanton's error over the Airy function's, over all $F$ and $N$ of @ratios.],
)

#let ratios = facts.conjecture
#if not ratios.same_shape [The ratio varies widely, so the conjecture fails even for the shape of the errors.
] else if ratios.same_size [The conjecture holds, for the shape of the errors and for their size.
] else [The conjecture holds for the shape of the errors, but not for their size.]
Singulants do not fix the Stokes multipliers. What level $L$ leaves out starts with the chains of $L + 1$ links,
and each link has #ratios.per_link times the strength for the instanton. The last column is that prediction,
computed from the leading coefficients. The medians #if ratios.as_predicted [bear it out] else [do not bear it out].
#if ratios.drifts and not ratios.same_size [The two errors drift apart with the level.]

#drawn("conjecture", width: 96%) <ratios>
#drawn("by_level", width: 100%)
#drawn("by_terms", width: 100%, note: if points.all(point => point.rational_has_digits) [
  “Rational” ends beyond the digits asked of it, and may flatten there.
]) <terms>

#include "ends_and_caustics.typ"
