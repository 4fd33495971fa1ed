// Sets the outline that pdf.py writes to outline.json. It adds a call of `whole`, with the equations.

#let data = json("outline.json")
#let main = data.procedures.first()
#let (navy, slate) = (rgb("#17365d"), rgb("#555c66"))
#let aside = text.with(9.2pt, slate)
#let word(name) = text(font: "Libertinus Serif", style: "italic", name)

#set document(title: main.title, date: datetime(..("year", "month", "day").zip(data.date.split("-").map(int)).to-dict()))
#set text(10.5pt, font: "Libertinus Serif", lang: "en", hyphenate: false)
#set page("a4", margin: (x: 22mm, y: 24mm), footer: context aside[
  #main.reference, printed on #data.date #h(1fr) Page #counter(page).display("1 of 1", both: true)
])
#show heading: set text(navy, weight: "regular")
#show heading.where(level: 1): set text(19pt)
#show heading.where(level: 2): it => block(above: 1.7em, below: 0.9em, sticky: true, strong(text(12.5pt, it.body)))

#let instruction(it) = block(
  above: if it.kind == "stage" { 1.4em } else { 0.85em },
  sticky: it.steps,
  breakable: it.text.len() > 1500,
  inset: (left: calc.min(it.depth, 7) * 5mm),
  grid(
    columns: (auto, 1fr, 22mm),
    column-gutter: 3mm,
    text(navy, it.number),
    {
      if it.kind == "stage" { strong(it.text) } else { it.text }
      if it.remarks != () { linebreak() + aside(it.remarks.join(" ")) }
    },
    if it.clause != none { align(right, aside(it.clause)) },
  ),
)

// An equation that is a little too wide is made smaller. One that is much too wide is given as it was written.
#let fitted(it, equation) = layout(room => {
  let equation = box(text(top-edge: "bounds", bottom-edge: "bounds", equation))
  let share = room.width / measure(equation).width
  if share >= 1 { equation } else if share > 0.65 { scale(share * 100%, reflow: true, equation) } else {
    word(it.name) + " = " + it.formula
  }
})

#let definition(it, equations) = {
  let about = if it.about != none { linebreak() + aside(it.about) }
  if it.text == "" { return block(spacing: 1.25em, breakable: false, fitted(it, equations.at(it.equation))) }
  block(spacing: 0.85em, breakable: it.text.len() > 1500, grid(
    columns: (48mm, 1fr),
    column-gutter: 3mm,
    word(it.name.replace("_", "_\u{200b}").replace(".", ".\u{200b}")),
    {
      it.text + about
      if it.formula != none { block(above: 0.7em, fitted(it, equations.at(it.equation))) }
    },
  ))
}

#let whole(equations) = for (index, procedure) in data.procedures.enumerate() {
  if index > 0 { block(above: 3em, below: 0.8em, sticky: true, line(length: 100%, stroke: 0.4pt + slate)) }
  heading(procedure.title)
  block(sticky: true, text(slate, if index > 0 { "Called procedure " } + procedure.reference))
  if procedure.about != none { par(justify: true, procedure.about) }
  for (label, fact) in procedure.facts { par[#strong(label) #fact.] }
  for section in procedure.sections {
    heading(level: 2, section.heading)
    section.instructions.map(instruction).join()
    for it in section.definitions { definition(it, equations) }
  }
}
