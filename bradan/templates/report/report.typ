// All text comes from JSON files as strings, which Typst never reads as markup.
#let report = json("report.json")
// Apart from the rest, which Typst reads through again for the footer of every page.
#let parts = json("parts.json")
#let accent = rgb(report.colour)
#let ink = rgb("#1d262d")
#let grey = rgb("#59646e")
#let hairline = 0.4pt + rgb("#cfd5d9")
#let alert = rgb("#a8322d")
#let is-brief = report.is_brief
// A size in the full report, or the same in the brief, which is set more closely.
#let either(full, brief) = if is-brief { brief } else { full }
#let margin = either((x: 20mm, y: 22mm), (x: 15mm, y: 16mm))
#let kicker(words, fill: grey) = text(8.5pt, fill: fill, tracking: 0.08em, upper(words))

#set document(title: report.title + " · " + report.subtitle, date: none)
#set document(author: report.publisher) if report.publisher != none
// Without ligatures, a name that is searched for or copied out is the name that went in.
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10.5pt, fill: ink, lang: report.language, ligatures: false)
#set par(leading: either(0.58em, 0.5em), spacing: 0.9em)
#set list(marker: text(accent)[•], spacing: either(0.7em, 0.55em))
#set page(
  paper: report.paper,
  margin: margin,
  header: align(right, text(8.5pt, fill: alert, weight: "bold", tracking: 0.06em, report.marks)),
  background: if report.draft != none {
    pdf.artifact(rotate(-50deg, text(120pt, fill: rgb("#a8322d0d"), weight: "bold", report.draft)))
  },
  footer: context {
    set text(8pt, fill: grey)
    grid(columns: (1fr, auto), column-gutter: either(1em, 0pt), stroke: (top: hairline), inset: (top: 6pt),
      [{% block footer %}#report.title · #report.subtitle{% endblock %}],
      if not is-brief { counter(page).display() },
    )
  },
)
#show heading: set text(fill: accent, weight: "regular")
#show heading: set block(above: either(1.5em, 1em), below: either(0.75em, 0.55em))
#show heading.where(level: 1): set text(18pt)
#show heading.where(level: 1): it => block(width: 100%, stroke: (bottom: 1pt + accent), inset: (bottom: 6pt), sticky: true, above: 1.3em, it.body)
#show heading.where(level: 2): set text(either(13.5pt, 12.5pt))
#show heading.where(level: 3): set text(11.5pt, weight: "bold")
{% block style %}{% endblock %}

#let shape(badge) = text(font: "DejaVu Sans", size: 0.75em, badge.symbol) + sym.space.nobreak
#let status(badge, stock: "") = text(fill: rgb(badge.colour), weight: "bold", shape(badge) + (stock + " " + badge.label).trim())
#let small(words) = text(8.5pt, fill: grey, words)
#let caption(it) = block(sticky: true, above: 1.5em, below: either(0.6em, 0.3em), text(10pt, {
  if it.number != "" { text(fill: grey, it.number) + h(0.6em) }
  strong(it.title)
}))

#let span(it) = {
  let words = if it.code { raw(it.text) } else { it.text }
  if it.bold { words = strong(words) }
  if it.italic { words = emph(words) }
  if it.link != none { words = link(it.link, underline(text(accent, words))) }
  words
}

#let paragraph(it) = {
  let words = it.spans.map(span).join()
  if it.style == "lead" { block(above: 1em, below: 1em, text(13pt, words)) }
  else if it.style == "note" { block(above: either(0.7em, 1em), text(8.5pt, fill: grey, par(words))) }
  else if it.style == "quote" { block(stroke: (left: 1.5pt + grey), inset: (left: 9pt, y: 2pt), emph(words)) }
  else if it.style == "warning" {
    block(width: 100%, spacing: 5pt, fill: rgb("#fdf8ec"), stroke: (left: 2pt + rgb("#96600a")), inset: (x: 8pt, y: 5pt), text(9.5pt, words))
  } else { par(words) }
}

#let tiles(it, on-sheet) = block(breakable: false, above: 1em, below: 1em, if on-sheet {
  grid(columns: (1fr,) * calc.max(5, it.tiles.len()), ..it.tiles.map(((value, words, _)) => stack(spacing: 5pt, text(15pt, value), small(words))))
} else {
  let tone(x, key, usual) = { let badge = it.tiles.at(x).at(2); if badge == none { usual } else { rgb(badge.at(key)) } }
  grid(
    columns: (1fr,) * it.tiles.len(), column-gutter: 6pt, inset: either(9pt, 7pt),
    fill: (x, _) => tone(x, "tint", rgb("#f1f4f5")),
    stroke: (x, _) => (top: 2pt + tone(x, "colour", accent)),
    ..it.tiles.enumerate().map(((x, (value, words, badge))) => {
      set text(fill: tone(x, "colour", accent))
      stack(spacing: 7pt, text(either(22pt, 20pt), value), text(9.5pt, weight: "bold", if badge != none { shape(badge) } + words))
    }),
  )
})

#let ruling(it) = block(
  width: 100%, above: 1em, breakable: false, inset: 9pt,
  fill: rgb(it.badge.tint), stroke: (left: 3pt + rgb(it.badge.colour)),
  stack(spacing: 7pt, text(12.5pt, status(it.badge, stock: it.stock)), it.reason),
)

#let cell((words, badge, anchor)) = {
  if badge != none { status(badge) } else if anchor != none { link(label(anchor), words) } else { words }
}

#let tabulated(it) = block(breakable: it.rows.len() > 12, above: either(1.5em, 1.2em), {
  if it.title != "" { caption(it) }
  set text(9pt * it.scale, number-width: "tabular")
  set par(leading: 0.4em)
  table(
    columns: it.shares.map(share => share * 100%),
    align: (x, y) => if it.numeric.at(x) { right } else { left } + if y == 0 { bottom } else { top },
    inset: (x, _) => (y: 3.6pt, right: 2pt, left: if x == 0 { 0pt } else if it.numeric.at(x - 1) and not it.numeric.at(x) { 9pt } else { 3pt }),
    stroke: (_, y) => (bottom: if y == 0 { 0.8pt + accent } else { hairline }, top: if y == 1 { 0.8pt + accent }),
    table.header(..it.columns.map(words => text(fill: accent, weight: "bold", hyphenate: it.scale < 1, words))),
    ..it.rows.join(default: ()).map(entry => table.cell(breakable: false, cell(entry))),
  )
  if it.note != "" { block(above: 0.7em, small(it.note)) }
})

#let placed(it) = block(breakable: false, above: either(1.5em, 1.2em), {
  caption(it)
  block(spacing: 0.4em, image(it.file, width: if it.width > 4 { 100% } else { 100% * calc.min(1, it.width / 3.3) }, alt: it.description))
  text(8.5pt, fill: grey, par(leading: 0.45em, it.description))
})

#let typeset(blocks, level, on-sheet: false) = for (index, it) in blocks.enumerate() {
  let inner(blocks, level) = typeset(blocks, level, on-sheet: on-sheet or it.at("place", default: none) != none)
  if "pages" in it {
    // It is already typeset. An unseen heading gives a sheet its bookmark and its links.
    for (n, (file, number)) in it.pages.enumerate() {
      page(foreground: image(file, page: number), if n == 0 and "anchor" in it {
        hide[#heading(level: 2, outlined: false, bookmarked: true, it.title)#label(it.anchor)]
      })
    }
  } else if it.kind == "Section" and it.place != none {
    if index > 0 { pagebreak(weak: true) }
    show heading.where(level: 2): set text(20pt)
    show heading.where(level: 2): set block(above: 0.9em, below: 0.45em)
    [#heading(level: 2, outlined: false, bookmarked: true, it.title)#label(it.anchor)]
    if it.about != "" { block(above: 0pt, kicker(it.about)) }
    inner(it.blocks, 3)
  } else if it.kind == "Section" {
    heading(level: level, outlined: not on-sheet and level < 3, it.title)
    inner(it.blocks, level + 1)
  }
  else if it.kind == "Paragraph" {
    // An opening paragraph stays with the table or chart that it introduces.
    let introduces = index == 0 and blocks.len() > 1 and blocks.at(1).kind in ("Table", "Chart")
    if introduces { block(sticky: true, paragraph(it)) } else { paragraph(it) }
  }
  else if it.kind == "Table" { tabulated(it) }
  else if it.kind == "Chart" { if it.width > 4 { placed(it) } else { block(width: 8.2cm, placed(it)) } }
  else if it.kind == "Tiles" { tiles(it, on-sheet) }
  else if it.kind == "Ruling" { ruling(it) }
  else if it.kind == "SideBySide" { block(above: either(1.5em, 1.2em), grid(columns: (1fr, 1fr), gutter: 6mm, ..it.blocks.map(placed))) }
  else if it.kind == "Items" {
    let items = it.items.map(item => inner(item, level) + [])
    if it.start == none { list(..items) } else { enum(start: it.start, ..items) }
  } else if it.kind == "Picture" {
    block(breakable: false, image(it.file, width: it.size.at(0) * 1in, alt: it.description) + small(it.description))
  }
}

// The rivers and their pages, since the contents would be too long with them in.
#let finder(sheets) = context {
  set text(9pt)
  let entry(sheet) = link(label(sheet.anchor), [#sheet.title #h(1fr) #locate(label(sheet.anchor)).page()])
  let entries = sheets.sorted(key: sheet => sheet.order).map(entry)
  let columns = entries.chunks(calc.ceil(entries.len() / 4)).map(column => stack(spacing: 4.5pt, ..column))
  block(above: 2.5em, below: 1em, sticky: true, text(13.5pt, fill: accent, report.words.at("Find")))
  grid(columns: (1fr,) * 4, column-gutter: 7mm, ..columns)
}

{% if is_batch %}
// The whole report gives these pages their marks and numbers, and asks where each block begins.
#set page(header: none, footer: none, background: none, foreground: none, fill: none)
#typeset(parts, 2)
#context [#metadata((..parts.map(it => if "anchor" in it { locate(label(it.anchor)).page() } else { 1 }), here().page() + 1))<bounds>]
{% else %}
// What runs a little over the end of the page is made smaller to fit, down to the least per cent.
#let fitted(body, least) = layout(size => {
  let room = page.height - margin.y - here().position().y - 6pt
  let at(percent) = block(width: size.width * 100 / percent, body)
  let percent = range(100, least, step: -3).find(each => measure(at(each)).height * each / 100 < room)
  if percent in (100, none) { body } else { scale(percent * 1%, reflow: true, at(percent)) }
})

{% block masthead %}
#if report.logo != none {
  let (width, height) = report.logo.size
  image(report.logo.file, height: calc.min(16mm, 55mm * height / width), alt: report.logo.description)
}
#if report.publisher != none { block(below: 1em, kicker(report.publisher)) }
#block(below: either(1.1em, 0.9em), text(either(26pt, 22pt), fill: accent, par(leading: 0.35em, report.title)))
#text(either(14pt, 12pt), fill: grey, report.subtitle)
{% endblock %}

#if is-brief {
  line(length: 100%, stroke: 1pt + accent)
  fitted(typeset(parts.first().blocks, 2), 40)
}

#let sheets = parts.map(part => part.blocks).join(default: ()).filter(it => it.at("place", default: none) != none)
#for (index, part) in either(parts, ()).enumerate() {
  let has-sheets(part) = part.blocks.first().at("place", default: none) != none
  if index == 1 and sheets.len() > 1 {
    pagebreak()
    heading(outlined: false, report.words.at("Contents"))
    show outline.entry.where(level: 1): set block(above: 0.9em)
    set outline.entry(fill: text(grey, repeat(gap: 0.3em)[.]))
    outline(title: none, indent: 1.2em)
    finder(sheets)
  }
  if index == 1 or has-sheets(part) or index > 0 and has-sheets(parts.at(index - 1)) { pagebreak(weak: true) }
  if index == 0 and report.has_summary { v(1em); fitted(typeset((part,), 1), 81) } else { typeset((part,), 1) }
}
{% endif %}
