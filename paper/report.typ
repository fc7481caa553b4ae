#import "style.typ": *
#show: article.with("How far Borghi's H-WT paper holds")

#let judged(verdict) = facts.claims.filter(claim => claim.verdict == verdict)
#let marked(verdict) = if verdict == "agrees" { verdict } else {
  text(fill: if verdict == "close" { rgb("#0173b2") } else { rgb("#b34700") }, weight: "bold", verdict)
}
#let claims-table(claims) = {
  let rows = ()
  let topic = none
  for claim in claims {
    if claim.topic != topic {
      topic = claim.topic
      rows.push(table.cell(colspan: 4, fill: luma(238), emph(topic)))
    }
    rows.push((claim.claim, claim.printed, claim.ours, marked(claim.verdict)).map(table.cell.with(breakable: false)))
  }
  show table: set text(size: 8.3pt)
  show regex("kappa|beta|gamma|pi/"): word => (kappa: "κ", beta: "β", gamma: "γ", "pi/": "π/").at(word.text)
  ruled(("Claim", "Printed", "Ours", "Verdict"), rows, columns: (1.3fr, 0.95fr, 1.1fr, auto), inset: (x: 4pt, y: 2.6pt))
}
#let entry(parts, mark) = parts.enumerate().map(((place, (sign, right, rest))) => {
  let lead = if place > 0 [ #sign.replace("-", "−") ] else if sign == "-" [−]
  [#lead#mark(right)#rest]
}).join() + [ i]
#let values(data) = ruled(data.heading, data.rows.map(((name, parts)) => (
  name, entry(parts, if name == data.rows.last().first() { text } else { underline.with(offset: 1.5pt) }),
)))

R. Borghi's paper _Joint use of the Weniger transformation and hyperasymptotics for accurate asymptotic
evaluations of a class of saddle-point integrals. II. Higher-order transformations_ evaluates
$ I(k) = integral_C g(s) e^(-k f(s)) dif s $
on Stokes sets. It cuts a saddle's series after $N$ terms, re-expands the remainder about the adjacent saddles,
and sums what results by Weniger's $delta$ (level 1). Level 2 cuts again, after $M$ terms, and re-expands once
more before it applies $delta$. This report recomputes the paper from the three integrals' definitions alone.

Of #facts.claims.len() checks, #judged("agrees").len() agree, #judged("close").len() are close and
#judged("differs").len() differ. @claims lists them all, with the rules for the verdicts. Equation numbers are
the paper's. Its images were not at hand, so the figures follow its captions.

= Where the paper and the computation differ

#claims-table(facts.claims.filter(claim => claim.verdict != "agrees"))

#let remarks = facts.remarks
#let remark(topic, ..sentences) = if sentences.pos().any(sentence => sentence != none) {
  list.item[*#topic.* #sentences.pos().filter(sentence => sentence != none).join[ ]]
}
#remark("Formulas", if remarks.misprints [
  The last line of Eq. (20) needs $1 slash beta^n$ for $1 slash beta^(n-1)$, and Eq. (21) inherits
  the slip. The Meijer form, Eq. (22), is right. The principal-value term of Eqs. (30) and (B6) lacks a factor
  $gamma^(1-n)$, and the first line of Eq. (B6) has $(-beta)^n$ for $(-beta)^m$. None of this touches the
  paper's numbers, which need only Eqs. (22) and (30) at $gamma = 1$.
])
#remark(
  "Airy",
  if remarks.airy_root [$F_12 = F$ needs the root $s_1 = (-x)^(1 slash 2)$ that is not the principal one.],
  if remarks.airy_at_start [At $F = 2$ the best level-1 truncation is the smallest of the paper's range,
    $N = 4$. Just outside it, $N = 3$ gives #sci(facts.airy_error_at_three).],
)
#remark(
  "Tables",
  if remarks.table1_off [The last printed decimal of Table 1 is off by a few units.],
  if remarks.table2_jump [The jump at $M = 13$ in Table 2 looks like a misprint but is real.],
)
#remark("Instanton", if remarks.instanton_tie [The printed optimum and ours are all but tied.])

#let readings = facts.readings
#let giving(place, error) = {
  readings.rows.filter(row => row.same_place == place and row.same_error == error).map(row => ["#row.name"])
}
#if remarks.swallowtail_differs [
== The swallowtail's level-1 optimum

For $kappa = 2$ the paper puts the best level-1 truncation at $N = #readings.printed_n$, with an error of
#sci(readings.printed_error).
#if remarks.swallowtail_level2 [Its level-2 optimum reproduces, which speaks for the same saddles, signs,
coefficients and reference value on both sides.]
We varied the level-1 recipe, one convention at a time (@readings).

#figure(
  ruled(
    ("Reading", ..readings.orders.map(n => $N = #n$), "Best N"),
    readings.rows.map(row => (row.name, ..row.errors.map(sci), str(row.best))),
  ),
  caption: [Level-1 errors of the swallowtail at $kappa = 2$. The best $N$ is taken from $N >= 4$.],
  kind: "aside", supplement: "Table", numbering: n => "A",
) <readings>

#if giving(true, true) == () [No reading gives both the printed place and the printed error, so the difference
stays unexplained.] else [Both the printed place and the printed error come from #listed(giving(true, true)).]
#if giving(true, false) != () [The place alone comes from #listed(giving(true, false)).]
#if giving(false, true) != () [The error alone comes from #listed(giving(false, true)).]
#let alike = readings.rounding_to_printed
#if giving(true, true) == () and alike.len() > 1 and readings.printed_n + 1 in alike [Our guess is a slip of one
in reading $N$ off a flat minimum, since #listed(alike.map(n => $N = #n$)) round to the printed error.]
None of these readings is used anywhere else.
]

= The tables

Digits that agree with the last row are underlined. Table 1 lists the subdominant saddle with its weight 1/2.

#grid(
  columns: (1fr, 1fr), gutter: 6pt,
  figure(values(facts.tables.at(0)), caption: [Airy, $F = 2$: plain $delta$ for $s_2$.]),
  figure(values(facts.tables.at(1)), caption: [Airy, $F = 2$: the level-2 H-WT.]),
)

#pagebreak(weak: true)
= The figures

Errors are relative, against Arb's quadrature with proved bounds. The searches take $N >= 4$ and
$3 <= M <= N - 1$. A filled triangle marks an optimum at an end of the range of $N$.

#for number in range(1, 17) {
  let name = if number < 10 { "fig0" } else { "fig" } + str(number)
  drawn(name, width: if number in (3, 4, 7, 8, 14, 15) { 52% } else if number == 12 { 64% } else { 90% })
}

= Beyond the paper

== Truncation without the exact value

The paper leaves open how to choose $N$ and $M$ when the answer is unknown. We score each estimate by the upper
quartile of its distances to its neighbours in the grid, take the lowest score, and quote a multiple of it
as the error: #facts.automatic.at(0).safety at level 1 and #facts.automatic.at(1).safety above. The exact value only measures how well that went.

#figure(
  ruled(
    ("Level", "Points", "Digits lost, median", "Digits lost, worst", "Error covered at", "Median margin"),
    facts.automatic.enumerate(start: 1).map(((level, row)) => (
      str(level), str(row.points), row.median, row.worst, [#row.covered points], [#row.margin ×],
    )),
  ),
  caption: [The automatic choice over the three sweeps. The margin is the estimate over the true error.],
)
#drawn("automatic", width: 96%)

#let floored = facts.rational.filter(row => not row.passes_floors)
== #if floored == () [No error floor] else [Delta inside the remainder]

The H-WT applies $delta$ after the remainder integral has been done term by term. The method “rational” applies
it before. For the series $T^((m))(z)$, $delta$ is a rational function of $z$, and that function goes into the
exact remainder, Eq. (10). No quadrature of the original integral is involved.
#if facts.rational.all(row => row.keeps_falling) [At the points below, the error falls with every order tried.]
#if floored == () [It ends below the best of levels 1 and 2 at each.] else [With the digits asked of it, the
method does not pass the best of levels 1 and 2 for #floored.map(row => row.name).join("; ").]

#figure(
  ruled(
    ("Point", "Level 1, best", "Level 2, best", "Rational", "Its own estimate", "Coefficients"),
    facts.rational.map(row => (row.name, ..row.cells.map(sci))),
  ),
  caption: [Relative errors at the first point of each sweep.],
)
#drawn("rational", width: 96%)

Levels 3 and 4 have a section of their own, `levels.pdf`, which `snakemake --cores 8 levels` builds.

= Every claim <claims>

A printed number _agrees_ if ours is within one unit of its last digit, and is _close_ within ten. An order of
magnitude agrees within a factor of ten. An optimum is close if the printed truncation's error is within 5% of
the smallest. A formula agrees if it matches to $10^(-12)$; the hyperterminants are taken at $n = 3$, $m = 2$.
Networks are compared up to labels and to the choice of the root in each $T_0$. The same table is in
`claims.csv`.

#claims-table(facts.claims)
