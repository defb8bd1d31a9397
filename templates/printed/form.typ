// One volume of any printed form. The data comes as JSON and is only ever shown as text.
#let form = json(bytes(sys.inputs.form))
#let quiet = luma(70)
#let rule = 0.4pt + luma(90)
#let is-last = form.volume == form.volumes

#let page-count = context {
  let pages = [#counter(page).get().first() из #counter(page).final().first()]
  if form.volumes > 1 [Том #form.volume из #form.volumes, страница #pages] else [Страница #pages]
}

#set document(title: form.name)
// This font is built into Typst, and has the Belarusian and Lithuanian letters.
#set text(font: "Libertinus Serif", size: 10.5pt, lang: "ru", hyphenate: false, ligatures: false)
#set par(leading: 0.5em, spacing: 0.9em, linebreaks: "simple")
#set page(
  paper: "a4",
  flipped: form.landscape,
  margin: (left: if form.landscape { 15mm } else { 20mm }, right: 15mm, top: 15mm, bottom: 22mm),
  footer-descent: 3mm,
  footer: {
    set text(size: 8pt, fill: quiet)
    grid(
      columns: (1fr, auto),
      align: (left, right),
      inset: (top: 4pt),
      column-gutter: 1em,
      grid.hline(stroke: rule),
      form.name, page-count,
      text(size: 9pt, fill: black, form.footer), form.printed,
    )
  },
)

#let pairs(items, value: it => it) = if items.len() > 0 {
  grid(
    columns: (58mm, 1fr),
    column-gutter: 4mm,
    row-gutter: 0.65em,
    ..items.map(((label, shown)) => (text(fill: quiet, label), value(shown))).flatten(),
  )
}

#let paragraphs(items) = for item in items { par(justify: true, item) }

#let opening = {
  if form.office != "" or form.office_details.len() > 0 {
    block(width: 100%, stroke: (bottom: 0.8pt), inset: (bottom: 7pt), below: 14pt, {
      set align(center)
      text(size: 12pt, weight: "bold", form.office)
      for line in form.office_details { linebreak() + text(size: 8.5pt, line) }
    })
  }
  if form.addressee.len() > 0 {
    align(right, block(width: 80mm, below: 16pt, align(left, form.addressee.join("\n"))))
  }
  block(width: 100%, below: 14pt, {
    set align(center)
    block(below: 8pt, text(size: 15pt, weight: "bold", form.title))
    form.number
    if form.subtitle != "" { linebreak() + form.subtitle }
  })
  for mark in form.marks {
    block(width: 100%, stroke: 0.8pt, inset: 6pt, align(center, strong(mark)))
  }
  pairs(form.facts)
  paragraphs(form.paragraphs)
}

#let rows(part) = {
  set text(size: part.size * 1pt)
  set table.cell(breakable: false)
  let heading(title) = table.cell(fill: luma(238), align: center + horizon, strong(title))
  block(above: 12pt, table(
    columns: part.widths.map(width => width * 1fr),
    align: part.numeric.map(numeric => if numeric { right } else { left }),
    inset: (x: 0.4em, y: 0.45em),
    stroke: rule,
    table.header(..part.headings.map(heading)),
    ..part.rows.flatten(),
    ..if part.totals.len() > 0 { (table.footer(repeat: false, ..part.totals.map(strong)),) },
  ))
}

#let signature(signer) = {
  let caption(words) = align(center, text(size: 7.5pt, fill: quiet, words))
  let blank(body) = grid.cell(stroke: (bottom: rule), inset: (bottom: 3pt), align(center, body))
  block(above: 22pt, grid(
    columns: (58mm, 36mm, 56mm, auto),
    column-gutter: 4mm,
    row-gutter: 3pt,
    align: bottom,
    signer.role, blank[], blank(signer.name), if signer.stamp [М.П.],
    [], caption[подпись], caption[инициалы, фамилия], [],
  ))
}

#if form.volume == 1 { opening } else [*#form.name*, том #form.volume (продолжение)]

#for part in form.tables {
  if part.title != "" { block(sticky: true, above: 14pt, strong(part.title)) }
  if part.rows.len() > 0 { rows(part) } else { block(above: 12pt, emph(part.empty)) }
}

#if is-last {
  // Signatures never stand on a page without what they sign for.
  block(breakable: false, above: 14pt, {
    pairs(form.totals, value: strong)
    paragraphs(form.notes)
    for signer in form.signatures { signature(signer) }
  })
} else {
  align(right, emph[Продолжение в томе #(form.volume + 1)])
}
