// Sets the document that pdf.py writes to document.json. Its text arrives as strings, and is never evaluated.

#let doc = json("document.json")
#let (year, month, day) = doc.date.split("-").map(int)
#let ink = rgb("#17365d")
#let grey = rgb("#555c66")
#let alarm = rgb("#a61c1c")

#set document(
  title: doc.title + " " + doc.reference,
  author: if doc.issuer == "" { () } else { doc.issuer },
  date: datetime(year: year, month: month, day: day),
)
#for (index, name) in doc.attached.enumerate() {
  pdf.attach(
    name,
    read("attached-" + str(index), encoding: none),
    relationship: "alternative",
    mime-type: "text/xml",
    description: doc.title + " " + doc.reference,
  )
}

#set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", number-width: "tabular", hyphenate: false)
#set par(leading: 0.58em, spacing: 0.95em)
// The font's raised figures are too small for an exponent, which matters as much as any digit.
#show regex("[⁻⁰¹²³⁴-⁹]+"): set text(size: 1.24em, baseline: 0.1em, top-edge: 0.5em)
#show heading: it => block(above: 1.6em, below: 0.8em, sticky: true, text(12.5pt, ink, it.body))

#let styles = (
  italic: emph,
  bold: strong,
  large: text.with(size: 1.45em, fill: ink),
  hidden: hide,
  code: words => text(font: "DejaVu Sans Mono", size: 0.76em, words),
)
// A very long word may break anywhere, so that it stays on the page.
#let long-word = regex("\\S{32,}")
#let loose(string) = string.replace(long-word, it => it.text.clusters().chunks(8).map(array.join).join("\u{200b}"))
#let words(line) = if type(line) == str { loose(line) } else {
  for span in line { if type(span) == str { loose(span) } else { styles.at(span.style)(span.text) } }
}

#let marks = text(8.5pt, alarm, weight: "bold", tracking: 0.08em, doc.marks.join("  ·  "))
#set page(
  paper: if doc.paper == "a4" { "a4" } else { "us-letter" },
  margin: (x: 22mm, top: 26mm, bottom: 25mm),
  header: context {
    if doc.marks != () { align(center, block(below: 0.7em, marks)) }
    if here().page() > 1 {
      set text(9pt, grey)
      block(width: 100%, stroke: (bottom: 0.4pt + grey), inset: (bottom: 4pt), grid(
        columns: (2fr, 3fr),
        align: (left + bottom, right + bottom),
        column-gutter: 1em,
        doc.issuer, doc.title + " " + doc.reference,
      ))
    }
  },
  footer: context {
    set text(8pt, grey)
    block(stroke: (top: 0.4pt + grey), inset: (top: 5pt), grid(
      columns: (1fr, auto),
      column-gutter: 3em,
      doc.footer, text(9pt)[Page #here().page() of #counter(page).final().first()],
    ))
  },
  background: if doc.marks != () {
    rotate(-50deg, text(76pt, rgb("#f8f0f0"), weight: "bold", tracking: 0.06em, doc.marks.first()))
  },
)

#let bar(fraction) = box(width: 18mm, align(left, box(
  width: calc.abs(fraction) * 100%,
  height: 0.62em,
  fill: if fraction < 0 { alarm } else { ink.lighten(25%) },
)))

#let ruled(it) = {
  let (count, letters) = (it.rows.len(), it.align.clusters())
  set text(if letters.len() > 7 { 8.8pt } else { 9.5pt })
  table(
    columns: letters.map(letter => if letter == "w" { 1fr } else { auto }),
    align: (x, y) => {
      let side = (l: left, w: left, c: center, r: right).at(letters.at(x))
      side + if y == 0 { bottom } else { top }
    },
    inset: (x, y) => (
      x: if letters.len() > 7 { 4.5pt } else if "w" in letters { 6.5pt } else { 10pt },
      y: if y == 0 { 5pt } else if count > 16 { 3.1pt } else { 4pt },
    ),
    stroke: (x, y) => (
      top: if y == 0 { 0.8pt + ink } else if it.total and y == count { 0.4pt + ink },
      bottom: if y == 0 { 0.4pt + ink } else if y == count { 0.8pt + ink },
    ),
    table.header(..it.headings.map(line => text(ink, words(line)))),
    ..it.rows.map(row => row.map(cell => table.cell(
      breakable: false,
      if type(cell) == dictionary { bar(cell.fraction) } else { words(cell) },
    ))).flatten(),
  )
}

#let small(line) = text(9pt, grey, words(line))
#let caption(line) = text(9.5pt, words(line))

#let blocks = (
  Heading: it => heading(it.text),
  NewPage: it => pagebreak(weak: true),
  Paragraph: it => (
    plain: line => par(justify: true, words(line)),
    small: line => par(justify: true, small(line)),
    centred: line => align(center, block(inset: (y: 0.3em), text(12pt, words(line)))),
    boxed: line => block(
      width: 100%,
      spacing: 1.5em,
      inset: 11pt,
      stroke: (left: 2pt + ink),
      fill: rgb("#f1f4f8"),
      par(leading: 0.85em, words(line)),
    ),
    item: line => block(spacing: 0.75em, list(words(line))),
  ).at(it.style)(it.text),
  Fields: it => block(spacing: 1.5em, breakable: json.encode(it, pretty: false).len() > 2000, grid(
    columns: (48mm, 1fr),
    column-gutter: 4mm,
    row-gutter: 0.72em,
    ..it.rows.map(((label, line)) => (text(grey, label), words(line))).flatten(),
  )),
  Table: it => block(width: 100%, spacing: 1.5em, breakable: it.rows.len() > 28, {
    if it.caption != "" { block(below: 0.7em, sticky: true, caption(it.caption)) }
    align(center, block(spacing: 0pt, ruled(it)))
    if it.note != "" { block(above: 0.7em, small(it.note)) }
  }),
  Picture: it => block(spacing: 1.5em, breakable: false, {
    image(bytes(it.svg), format: "svg", width: 100%)
    block(above: 0.5em, caption(it.caption))
  }),
  Signatures: it => {
    v(1fr)
    block(breakable: false, inset: (top: 11mm), grid(
      columns: (1fr,) * calc.max(it.people.len(), 2),
      column-gutter: 10mm,
      inset: (top: 5pt),
      ..it.people.map(((part, name)) => grid.cell(stroke: (top: 0.4pt + grey))[#small(part) \ #loose(name)]),
    ))
  },
)

#if doc.issuer != "" {
  block(width: 100%, stroke: (bottom: 1.2pt + ink), inset: (bottom: 9pt), grid(
    columns: (1fr, auto),
    column-gutter: 8mm,
    align: bottom,
    [#text(17pt, ink, weight: "bold", doc.issuer) \ #small(doc.address)],
    if doc.logo != none {
      box(width: 50mm, align(right, layout(room => {
        let logo = image.with(read("logo", encoding: none), format: doc.logo)
        if measure(logo(height: 17mm)).width > room.width { logo(width: 100%) } else { logo(height: 17mm) }
      })))
    },
  ))
}
#block(above: 11mm, below: 9mm, {
  block(below: 1.1em, text(25pt, ink, doc.title))
  block(below: 0.9em, text(13pt, doc.subtitle))
  text(11pt, grey, doc.reference)
})

#for it in doc.blocks { blocks.at(it.kind)(it) }

// This takes no room, so that it never has a page to itself.
#if doc.end != "" { place(center, dy: 3.5mm, small("— " + doc.end + " —")) }
