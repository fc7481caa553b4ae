// A section of levels.typ.
#import "style.typ": *

#let points = facts.cases.map(case => case.points).flatten()
#let minus(words) = words.replace("= -", "= −")
#let cell(entry) = if entry == none [–] else [
  #sci(entry.error) (#entry.terms)#if entry.at("satisfied", default: false) [ †]
]
#let span(numbers) = {
  let (least, most) = (calc.min(..numbers), calc.max(..numbers))
  if tenths(least) == tenths(most) { tenths(least) } else [#tenths(least) to #tenths(most)]
}

// A race sets the H-WT against classical hyperasymptotics at one point and one level.
#let races(points, key) = points.map(point => point.at(key).enumerate(start: 1)
  .filter(((level, entry)) => entry != none)
  .map(((level, entry)) => (
    name: point.name,
    place: box(minus(point.place)),
    level: level,
    lead: entry.digits - point.classical.at(level).digits,
    cost: entry.terms / point.classical.at(level).terms,
  ))).flatten()
// A smaller lead, in digits, is a tie.
#let margin = 0.1
#let won(races) = races.filter(race => race.lead > margin)
#let lost(races) = races.filter(race => race.lead < -margin)
#let outcome(races) = if races == () [classical hyperasymptotics takes too few for a comparison.] else {
  let (wins, losses) = (won(races), lost(races))
  let ties = races.len() - wins.len() - losses.len()
  let share = if wins == races [all #races.len()] else [#wins.len() of #races.len()]
  let places(level) = losses.filter(race => race.level == level).map(race => race.place).join("; ")
  if wins == () [the H-WT never wins.] else [the H-WT wins #share, by #span(wins.map(race => race.lead)) digits.]
  if ties > 0 [ It ties #ties.]
  if losses != () [ It loses by #span(losses.map(race => -race.lead)) digits at
    #listed(losses.map(race => race.level).dedup().sorted().map(level => [level #level (#places(level))])).]
}
#let score(races) = [wins #won(races).len() and loses #lost(races).len() of #races.len() comparisons]

#pagebreak(weak: true)
= Endpoints and caustics <beyond-saddles>

Does $delta$ beat classical hyperasymptotics where a series belongs to an endpoint, or to saddles that have
coalesced? An endpoint has one series, and two coalesced saddles have two, each in whole powers of $1 slash k$.
The same recursion serves them, with hyperterminants of fractional order. We try the integrals of
$exp(-k f(s))$ in @cases.

#figure(
  ruled(
    ("Name", $f(s)$, "Path", "With"),
    facts.cases.map(case => (
      case.name,
      raw(case.phase),
      case.path.pairs().map(((key, ends)) => [#key #raw((ends,).flatten().map(str).join(" to "))]).join(),
      case.settings.pairs().map(((key, value)) => raw(key + " = " + if type(value) == str { value } else { repr(value) })).join[, ],
    )),
  ),
  caption: [The integrals, as the config defines them.],
) <cases>

We compare in two ways. _At equal level_, each method takes the coefficients that suit it (@level-for-level,
@along). _At equal terms_, the H-WT of level 1 or 2 may take no more coefficients of any series than classical
hyperasymptotics takes of its longest at that level (@term-for-term). That limit also binds the choice of its
truncation, and the series that it leaves to plain $delta$.

== What we find

#let (free, bound) = (races(points, "hwt"), races(points, "within"))
#let simple = facts.points.map(point => point.leads.slice(0, 3).map(lead => (lead: lead))).flatten()
At equal level the H-WT #score(free). At the same levels for the simple saddles above, it #score(simple).
At equal terms, here, it #score(bound).
#if bound != () {
  let same = free.filter(race => bound.any(other => (other.name, other.level) == (race.name, race.level)))
  let (freely, limited) = (same, bound).map(own => median(own.map(race => race.lead)))
  [In those its median lead is #tenths(limited) digits, against #tenths(freely) without the limit.]
  if freely > 0 and limited < freely / 2 [ So it owes most of its lead to taking more coefficients.]
}

#for case in facts.cases {
  let free = races(case.points, "hwt")
  list.item[
    *#case.name.* At equal level #outcome(free)
    It takes #span(free.map(race => race.cost)) times as many coefficients.
    At equal terms #outcome(races(case.points, "within"))
    #if case.points.all(point => point.delta_suffices) [Here each series has one singulant, clear of the Stokes
      line, so plain $delta$ can sum it with no hyperterminant at all. That is what “rational” does.]
  ]
}
#let yield(entry) = entry.digits / entry.terms
#let thriftier = points.filter(point => yield(point.classical.last()) > yield(point.hwt.last()))
- *Digits per coefficient.* Classical hyperasymptotics uses more coefficients by going up a level. At level 3 it
  gets more digits from each than the H-WT does at #thriftier.len() of the #points.len() points (@ends-by-terms).
#let rivals = points.filter(point => point.rational != none and point.within.last() != none)
#if rivals != () [
  - *“Rational”*, at its last order within the terms of classical level 2, is ahead of the level-2 H-WT with all
    those terms at #rivals.filter(point => point.rational.digits > point.within.last().digits).len() of
    #rivals.len() points.
]
- *The error estimates hold* for #points.map(point => point.covered).sum() of the
  #points.map(point => point.methods).sum() results.

#figure(
  {
    show table: set text(size: 8.3pt)
    ruled(
      ("Point", $|k F|$, "Method", ..range(4).map(level => "Level " + str(level))),
      points.map(point => (
        table.cell(rowspan: 2, minus(point.name)), table.cell(rowspan: 2, tenths(point.singulant)),
        "classical", ..point.classical.map(cell), "H-WT", "", ..point.hwt.map(cell),
      )),
      inset: (x: 4pt, y: 2.6pt),
    )
  },
  caption: [Relative errors at equal level, with the coefficients per series in brackets. $|k F|$ is the smallest
    singulant.
    #if points.any(point => point.leaves_saddles) [The H-WT's count omits the series that it leaves to plain $delta$.]
    #if points.any(point => point.hwt.any(entry => entry.satisfied)) [† It has the digits asked of it, and searched no further.]],
) <level-for-level>

#figure(
  {
    show table: set text(size: 8.3pt)
    ruled(
      ("Point", "Classical, 1", "H-WT, 1", "Classical, 2", "H-WT, 2", "Rational"),
      points.map(point => (
        minus(point.name),
        ..(1, 2).map(level => (cell(point.classical.at(level)), cell(point.within.at(level - 1)))),
        cell(point.rational),
      )),
      inset: (x: 4pt, y: 2.6pt),
    )
  },
  caption: [Relative errors at equal terms, for levels 1 and 2. The brackets give the coefficients allowed, or for
    “rational” the most that it tried within those of level 2. A dash means too few for the method.],
) <term-for-term>

#drawn("ends_along", width: 100%) <along>
#drawn("ends_by_terms", width: 100%) <ends-by-terms>
