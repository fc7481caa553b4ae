// Shared by report.typ and levels.typ. Every computed number in them comes from `facts`, and so does the
// choice of every sentence that states a finding. hwt/report/premises.py checks what the rest assumes.
#let facts = json(bytes(sys.inputs.facts))

#let article(title, body) = {
  set document(title: title, date: none)
  set page(paper: "a4", margin: (x: 2.1cm, y: 2.1cm), numbering: "1")
  set text(font: "Libertinus Serif", size: 10.5pt)
  set par(justify: true)
  set heading(numbering: "1.1")
  show math.equation.where(block: false): box
  show heading: set block(above: 1.4em, below: 0.8em)
  show figure: set block(above: 1.2em, below: 1.2em)
  show figure.caption: set text(size: 9.5pt)
  show figure.where(kind: table): set figure.caption(position: top)
  set table(stroke: none, inset: (x: 5pt, y: 3pt), align: left)
  show table: set par(justify: false)
  show table: set text(size: 9pt)
  align(center, text(17pt, weight: "bold", title))
  v(0.6em)
  body
}

#let ruled(header, rows, ..options) = table(
  columns: header.len(),
  ..options,
  table.header(table.hline(), ..header.map(strong), table.hline(stroke: 0.4pt)),
  ..rows.flatten(),
  table.hline(),
)

#let drawn(name, note: none, ..options) = figure(
  image(name + ".pdf", ..options), caption: [#facts.captions.at(name) #note],
)

#let listed(items) = items.join(", ", last: " and ")

#let tenths(number) = {
  let count = int(calc.round(calc.abs(number) * 10))
  (if number < 0 and count > 0 { "−" }) + str(calc.quo(count, 10)) + "." + str(calc.rem(count, 10))
}

#let median(numbers) = {
  let (ordered, last) = (numbers.sorted(), numbers.len() - 1)
  (ordered.at(calc.floor(last / 2)) + ordered.at(calc.ceil(last / 2))) / 2
}

// "1.5e-3" as a power of ten.
#let sci(number) = {
  let parts = number.split("e")
  if parts.len() < 2 { return number }
  let power = parts.at(1).replace("+", "").replace("-", "−")
  if power == "0" { parts.at(0) } else { box[#parts.at(0)·10#super(typographic: false, power)] }
}
