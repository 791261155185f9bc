// All text arrives as strings in pack.json, so nothing in it is read as markup.
#let pack = json("pack.json")
#let muted = rgb("#4d5965")
#let rule = 0.5pt + rgb("#c5ced6")

#set document(title: pack.title, date: auto)
#set text(font: ("Liberation Sans", "Arial", "Helvetica", "DejaVu Sans"), size: 10.5pt, fill: rgb("#1c2733"))
#set page(paper: "a4", flipped: true, margin: (x: 18mm, top: 15mm, bottom: 17mm), footer: context {
  set text(size: 8pt, fill: muted)
  grid(columns: (1fr, auto), pack.footer, counter(page).display())
})
#show heading.where(level: 1): set text(size: 20pt)
#show heading.where(level: 2): set text(size: 15pt)
#set list(spacing: 0.9em)

#let comment(words) = if words != "" {
  block(stroke: (left: 2pt + muted), inset: (left: 8pt, y: 3pt), [*Comment:* #words])
}

#heading(pack.title)
#v(4pt)
#text(size: 14pt, pack.headline)
#if pack.key_numbers.len() > 0 {
  grid(
    columns: (1fr,) * pack.key_numbers.len(),
    stroke: rule,
    inset: 8pt,
    ..pack.key_numbers.map(((label, value, note)) => stack(
      spacing: 7pt,
      text(size: 9pt, fill: muted, label),
      text(size: 18pt, weight: "bold", value),
      text(size: 8.5pt, fill: muted, note),
    )),
  )
}
#v(6pt)
#text(size: 12pt, list(..pack.points))
#comment(pack.comment)
#if pack.warnings.len() > 0 {
  v(6pt)
  block(fill: rgb("#f3f4f6"), inset: 9pt, width: 100%, [*Cautions and missing data* #list(..pack.warnings)])
}

#for chart in pack.charts {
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

#pagebreak()
#for part in pack.appendix {
  block(breakable: part.rows.len() > 14, below: 16pt, {
    heading(level: 2, "Appendix: " + part.title)
    set text(size: 9pt)
    table(
      columns: (auto,) * (part.columns.len() - 1) + (1fr,),
      stroke: (x, y) => (bottom: rule),
      inset: (x: 7pt, y: 4.5pt),
      table.header(..part.columns.map(strong)),
      ..part.rows.flatten(),
    )
  })
}
