// All text arrives as strings in pack.json, so nothing in it is read as markup.
#let pack = json("pack.json")
#let muted = rgb("#4d5965")
#let pale = rgb("#f3f4f6")
#let rule = 0.5pt + rgb("#c5ced6")

#set document(title: pack.title, date: auto)
#set text(font: ("Liberation Sans", "Arial", "Helvetica", "DejaVu Sans"), size: 10.5pt, fill: rgb("#1c2733"))
#set page(paper: "a4", flipped: true, margin: (x: 18mm, top: 15mm, bottom: 17mm), footer: context {
  set text(size: 8pt, fill: muted)
  grid(columns: (1fr, auto), pack.footer, counter(page).display())
})
#show heading.where(level: 1): set text(size: 18pt)
#show heading.where(level: 2): set text(size: 15pt)
#set list(spacing: 0.9em)

#let comment(words) = if words != "" {
  block(stroke: (left: 2pt + muted), inset: (left: 8pt, y: 3pt), [*Comment:* #words])
}

#let ruled(part, size, inset) = {
  set text(size: size)
  // The column of words that is longest takes the spare width.
  let lengths = range(part.columns.len()).map(at => if part.numeric.at(at) { 0 } else {
    calc.max(1, ..part.rows.map(row => if type(row.at(at)) == str { row.at(at).len() } else { 0 }))
  })
  let widest = lengths.position(length => length == calc.max(..lengths))
  table(
    columns: range(part.columns.len()).map(at => if at == widest { 1fr } else { auto }),
    align: part.numeric.map(is-figure => if is-figure { right } else { left }),
    stroke: (x, y) => (bottom: rule),
    inset: inset,
    table.header(..part.columns.map(strong)),
    ..part.rows.flatten(),
  )
}
#let panel(part) = ruled(part, 8.5pt, (x: 4pt, y: 3.6pt))

#heading(pack.title)
#v(2pt)
#text(size: 13pt, pack.headline)
#if pack.key_numbers.len() > 0 {
  grid(
    columns: (1fr,) * pack.key_numbers.len(),
    column-gutter: 5pt,
    fill: pale,
    inset: 7pt,
    ..pack.key_numbers.map(((label, value, note)) => stack(
      spacing: 6pt,
      text(size: 8.5pt, fill: muted, label),
      text(size: 15pt, weight: "bold", value),
      text(size: 7.5pt, fill: muted, note),
    )),
  )
}
#if pack.panels.len() > 0 {
  let (first, ..others) = pack.panels
  grid(
    columns: if pack.cover == none { (0pt, 1fr) } else { (47%, 1fr) },
    column-gutter: 14pt,
    if pack.cover != none {
      text(weight: "bold", pack.cover.title)
      block(above: 6pt, below: 4pt, image(pack.cover.file, width: 100%, alt: pack.cover.title))
      text(size: 7pt, fill: muted, pack.cover.caption)
    },
    {
      panel(first)
      if others.len() > 0 { grid(columns: (1fr,) * others.len(), column-gutter: 10pt, ..others.map(panel)) }
    },
  )
  // These come first, since a long recommendation runs on to later pages.
  if pack.warnings.len() > 0 { text(size: 8pt, fill: muted, [*Cautions:* #pack.warnings.join(" ")]) }
  block(stroke: rule, inset: 8pt, width: 100%, {
    strong(pack.comment_label)
    if pack.comment == "" { v(13mm) } else { parbreak(); text(size: 9.5pt, pack.comment) }
  })
} else {
  v(6pt)
  text(size: 12pt, list(..pack.points))
  comment(pack.comment)
  if pack.warnings.len() > 0 {
    v(6pt)
    block(fill: pale, inset: 9pt, width: 100%, [*Cautions and missing data* #list(..pack.warnings)])
  }
}

#let section(part) = {
  // Narrow tables stand side by side.
  let narrow = part.tables.filter(each => each.columns.len() <= 4)
  let shares = if narrow.len() == 3 { (1.6fr, 1fr, 1fr) } else { (1fr,) * calc.max(narrow.len(), 2) }
  let wide = part.tables.filter(each => each.columns.len() > 4)
  block(breakable: part.is_long, below: 20pt, width: 100%, {
    heading(level: 2, part.title)
    for words in part.paragraphs { par(words) }
    if narrow.len() > 0 { grid(columns: shares, column-gutter: 14pt, ..narrow.map(panel)) }
    for each in wide { block(breakable: each.rows.len() > 25, ruled(each, 8.5pt, (x: 8pt, y: 3.6pt))) }
  })
}

#for (at, chart) in pack.body.enumerate() {
  if "paragraphs" in chart {
    if at == 0 or "paragraphs" not in pack.body.at(at - 1) { pagebreak() }
    section(chart)
    continue
  }
  pagebreak()
  heading(level: 2, chart.title)
  text(size: 9pt, fill: muted, chart.caption)
  parbreak()
  text(size: 11.5pt, chart.finding)
  // The picture takes whatever height the words leave.
  block(height: 1fr, width: 100%, image(chart.file, fit: "contain", width: 100%, height: 100%, alt: chart.title))
  // A comment that would crowd the picture out gets a page of its own.
  context if measure(comment(chart.comment), width: page.height - 36mm).height <= 45mm {
    comment(chart.comment)
  } else {
    text(size: 9pt, fill: muted, [The comment is on the next page.])
    pagebreak()
    heading(level: 2, outlined: false, chart.title + ", continued")
    comment(chart.comment)
  }
}

#if pack.appendix.len() > 0 { pagebreak() }
#for part in pack.appendix {
  block(breakable: part.rows.len() > 25 or part.rows.flatten().map(cell => repr(cell).len()).sum(default: 0) > 2600, below: 16pt, {
    heading(level: 2, "Appendix: " + part.title)
    ruled(part, 9pt, (x: 7pt, y: 4.5pt))
  })
}
