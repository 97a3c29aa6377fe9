// Sets the data that pdf.py passes in. Its strings are placed as text and never evaluated.
#let data = json(bytes(sys.inputs.data))
#let (ink, muted, rule, wash) = ("#1c2430", "#566172", "#cfd6de", "#f3f6f9").map(rgb)
#let (accent, warn, warn-wash) = ("#0b5cad", "#a33f04", "#fdf3e8").map(rgb)
#let small = text.with(size: 9pt, fill: muted)

#set document(
  title: data.plain_title,
  author: if data.author == "" { () } else { data.author },
  date: if data.date != none { datetime(year: data.date.at(0), month: data.date.at(1), day: data.date.at(2)) },
)
// The serif's exponents are too small to read safely, and its ÷ looks like a +.
#let signs = (
  (name: "DejaVu Sans", covers: regex("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]")),
  (name: "New Computer Modern", covers: regex("[×÷+−]")),
)
#set text(font: (..signs, "Libertinus Serif", "DejaVu Sans"), size: 11pt, fill: ink, ligatures: false, lang: "en", region: "gb")
#set par(leading: 0.58em, spacing: 0.95em)
#set page(
  paper: "a4",
  margin: (x: (210mm - 468pt) / 2, top: 24mm, bottom: 24mm),
  header: context if here().page() > 1 { small(data.running) },
  footer: context small[#data.footer #h(1fr) Page #here().page() of #counter(page).final().first()],
)
#show title: set text(size: if data.title.len() > 90 { 17pt } else { 24pt })
#show heading: set block(sticky: true)
#show heading.where(level: 1): set text(size: 15pt, fill: accent)
#show heading.where(level: 1): set block(above: 24pt, below: 11pt)
#show heading.where(level: 2): set text(size: 12pt)
#show heading.where(level: 2): set block(above: 17pt, below: 9pt)
#show outline.entry.where(level: 1): set block(above: 0.9em)
#set outline.entry(fill: text(fill: muted, repeat(gap: 0.3em)[.]))

// Roughly how much room a text takes, in characters. What cannot break must fit on a page.
#let bulk(words) = words.len() + 80 * (words.split("\n").len() - 1)

#let barred(colour, body, ..style) = block(
  width: 100%, stroke: (left: 2pt + colour), inset: (left: 9pt, right: 6pt, y: 5pt), ..style, body,
)

#let remark(part) = {
  let lead-in(colour) = if part.label != "" [#strong(text(fill: colour, part.label)) ]
  if part.tone == "headline" {
    block(sticky: true, text(size: 12pt, part.text))
  } else if part.tone == "warning" {
    barred(warn, fill: warn-wash, spacing: 7pt, text(size: 10pt, lead-in(warn) + part.text))
  } else if part.tone == "aside" {
    barred(rule, text(size: 10pt, lead-in(ink) + part.text))
  } else {
    par(lead-in(ink) + part.text)
  }
}

#let key-figures(part) = block(breakable: false, grid(
  columns: (1fr,) * if part.figures.len() <= 4 { part.figures.len() } else { 3 },
  gutter: 5pt,
  inset: 7pt,
  ..part.figures.map(each => grid.cell(fill: if each.alert { warn-wash } else { wash }, {
    set par(spacing: 6pt, leading: 0.45em)
    par(small(each.label))
    let size = if each.value.clusters().len() > 15 { 10pt } else { 14pt }
    par(text(size: size, weight: "bold", fill: if each.alert { warn } else { ink }, each.value))
    par(small(each.detail))
  })),
))

#let points(part) = for point in part.points {
  let body = {
    set par(spacing: 0.65em)
    block(sticky: true, below: 0.65em, strong(point.title))
    if point.text != "" { par(point.text) }
    if part.dissent and point.details != () {
      text(size: 10pt, enum(..point.details))
    } else {
      for detail in point.details { par(text(size: 10pt, fill: muted, detail)) }
    }
    if point.quote != "" { pad(left: 10pt, emph("“" + point.quote + "”")) }
  }
  let breakable = bulk((point.text, point.quote, ..point.details).join(" ")) > 700
  if part.dissent { barred(warn, inset: (left: 9pt, y: 2pt), breakable: breakable, body) } else {
    block(breakable: breakable, above: 11pt, body)
  }
}

// A row stays on one page, unless it could be taller than one.
#let row-of(cells, under) = {
  let whole = cells.all(cell => bulk(cell) < 500)
  cells.map(cell => table.cell(breakable: not whole, cell))
  if under != "" {
    let style = (stroke: none, inset: (left: 15pt, top: 1pt), align: left, breakable: bulk(under) > 900)
    (table.cell(colspan: cells.len(), ..style, text(fill: muted, under)),)
  }
}

#let numbers(part) = {
  let short = part.rows.len() <= 12 and (part.rows.flatten() + part.under).all(cell => bulk(cell) < 200)
  block(above: 14pt, below: 14pt, breakable: not short, {
    block(sticky: true, below: 6pt, text(size: 10pt, weight: "bold", part.title))
    set par(leading: 0.5em)
    text(font: "DejaVu Sans", size: 7.5pt, table(
      columns: part.widths.map(width => width * 1pt),
      align: part.numeric.map(numeric => if numeric { right } else { left }),
      inset: (x: 5pt, y: 4pt),
      stroke: (x: none, top: 0.4pt + rule, bottom: none),
      table.header(..part.head.map(cell => table.cell(fill: wash, align: bottom, strong(cell)))),
      ..part.rows.zip(part.under).map(((cells, under)) => row-of(cells, under)).flatten(),
      table.hline(stroke: 0.4pt + rule),
    ))
    if part.note != "" { block(above: 6pt, small(part.note)) }
  })
}

#let badge(part) = {
  let (fill, colour) = (
    above: ("#fbe3cf", "#8a3503"), acceptable: ("#dbeaf8", "#0a4a8c"),
  ).at(part.region, default: ("#e8ecf1", "#424c5b")).map(rgb)
  block(sticky: true, below: 8pt, fill: fill, radius: 9pt, inset: (x: 9pt, y: 5pt), text(weight: "bold", fill: colour, part.text))
}

#let statements(part) = {
  set text(size: 10pt)
  set par(leading: 0.5em)
  grid(
    columns: (98pt, 1fr),
    column-gutter: 8pt,
    inset: (y: 4pt),
    stroke: (_, row) => if row > 0 { (top: 0.4pt + rule) },
    ..part.points.map(point => (strong(point.title), (point.text, ..point.details).join(" "))).flatten(),
  )
}

#let chart(part) = {
  if part.title != "" { block(sticky: true, above: 12pt, strong(part.title)) }
  for (at, drawing) in part.drawings.enumerate(start: 1) {
    block(breakable: false, above: if part.title == "" { 14pt } else { 6pt }, {
      image(bytes(drawing.svg), format: "svg", width: drawing.width * 1pt, alt: part.alt)
      if at < part.drawings.len() { block(above: 5pt, small[The chart continues.]) }
    }, sticky: at == part.drawings.len() and part.caption != "")
  }
  if part.caption != "" { block(above: 6pt, small(part.caption)) }
}

#let title-line(part) = {
  if part.new_page { pagebreak(weak: true) }
  let numbering = if part.number != "" { (..) => part.number }
  heading(level: part.level, numbering: numbering, outlined: part.listed, bookmarked: true, part.text)
}

#let setters = (
  heading: title-line, text: part => par(part.text), remark: remark, key_figures: key-figures,
  points: points, table: numbers, figure: chart, badge: badge, statements: statements,
)

#text(size: 11pt, fill: muted, data.byline)
#title(data.title)
#line(length: 100%, stroke: 1.2pt + accent)
#for part in data.opening { setters.at(part.kind)(part) }
// A brief has no body, and so no contents.
#if data.body != () {
  // Where the first page has run over, the contents fill the rest of the second.
  // The mark has a block of its own. If it moved with the contents, the layout and its page numbers would never settle.
  block(height: 0pt, spacing: 0pt)[#metadata(none) <end-of-opening>]
  context {
    let first-page = locate(<end-of-opening>).page() == 1
    if first-page and data.entries > 30 { pagebreak(weak: true) }
    block(above: 26pt, breakable: data.entries > 30 or not first-page, outline(title: "Contents", indent: 1.4em))
  }
  pagebreak(weak: true)
  for part in data.body { setters.at(part.kind)(part) }
}
#context [#metadata(counter(page).final().first()) <last-page>]
