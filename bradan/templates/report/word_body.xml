{# The body of the Word report. Lengths are in twips (1,440 an inch) or EMU (914,400 an inch). #}

{% macro run(text, look="") -%}
<w:r>{% if look %}<w:rPr>{{ look }}</w:rPr>{% endif %}<w:t xml:space="preserve">
{{- text | e | replace("\n", '</w:t><w:br/><w:t xml:space="preserve">' | safe) }}</w:t></w:r>
{%- endmacro %}

{% macro style(name, keep=false, new_page=false, numbering=none) -%}
<w:pPr>{% if name in styles %}<w:pStyle w:val="{{ styles[name] }}"/>{% endif %}
{%- if keep %}<w:keepNext/>{% endif %}{% if new_page %}<w:pageBreakBefore/>{% endif %}
{%- if numbering %}<w:numPr><w:numId w:val="{{ numbering }}"/></w:numPr>{% endif %}</w:pPr>
{%- endmacro %}

{% macro paragraph(name, text) -%}
<w:p>{{ style(name, **kwargs) }}{{ run(text) if text }}</w:p>
{%- endmacro %}

{% macro field_mark(stage) %}<w:r><w:fldChar w:fldCharType="{{ stage }}"/></w:r>{% endmacro %}

{% macro open_field(instruction) -%}
{{ field_mark("begin") }}<w:r><w:instrText>{{ instruction }}</w:instrText></w:r>{{ field_mark("separate") }}
{%- endmacro %}

{% macro status(badge, text, size="") -%}
{% set look %}<w:rStyle w:val="{{ styles[status_style(badge)] }}"/>{{ size }}{% endset %}
{{ run(badge.symbol ~ " " ~ text, look) }}
{%- endmacro %}

{% macro spans(text) -%}
{% for span in spans_of(text) %}
  {% set look -%}
    {% if span.code %}<w:rFonts w:ascii="Consolas" w:hAnsi="Consolas"/>{% endif -%}
    {% if span.bold %}<w:b/>{% endif %}{% if span.italic %}<w:i/>{% endif -%}
    {% if span.link %}<w:u w:val="single"/>{% endif -%}
  {% endset %}
  {% if span.link %}<w:hyperlink r:id="{{ parts.address(span.link) }}">{{ run(span.text, look) }}</w:hyperlink>
  {% else %}{{ run(span.text, look) }}{% endif %}
{% endfor %}
{%- endmacro %}

{% macro image(name, content, kind, inches, description) -%}
{% set number = parts.image(content, kind) %}
{% set extent %}cx="{{ (inches[0] * 914400) | int }}" cy="{{ (inches[1] * 914400) | int }}"{% endset %}
<w:p>{{ style(name) }}<w:r><w:drawing><wp:inline distL="0" distR="0"><wp:extent {{ extent }}/>
<wp:docPr id="{{ number }}" name="{{ number }}" descr="{{ description }}"/>
<wp:cNvGraphicFramePr><a:graphicFrameLocks noChangeAspect="1"/></wp:cNvGraphicFramePr>
<a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic>
<pic:nvPicPr><pic:cNvPr id="0" name="image.{{ kind }}"/><pic:cNvPicPr/></pic:nvPicPr>
<pic:blipFill><a:blip r:embed="rId{{ number }}"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>
<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {{ extent }}/></a:xfrm><a:prstGeom prst="rect"/></pic:spPr>
</pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r></w:p>
{%- endmacro %}

{% macro caption(number, title) -%}
{% set word, space, count = number.rpartition(" ") %}
<w:p>{{ style("Caption") }}
{% if number %}
{{ run(word ~ " ") }}{{ open_field("SEQ " ~ word.split() | join("_")) }}{{ run(count) }}{{ field_mark("end") }}
{% endif %}
{{ run(". " ~ title if number else title) }}</w:p>
{%- endmacro %}

{% macro figure(chart, widest) -%}
{% set width, height = chart.size %}
{% set scale = [1, widest / width] | min %}
{{ caption(chart.number, chart.title) }}
{{ image("Picture", drawn[chart.name], "png", (width * scale, height * scale), chart.description) }}
{{ paragraph("Note", chart.description) }}
{%- endmacro %}

{% macro table(shares, name=none) -%}
<w:tbl><w:tblPr>{% if name %}<w:tblStyle w:val="{{ styles[name] }}"/>{% endif %}
<w:tblW w:type="dxa" w:w="{{ (shares | sum * page_inches * 1440) | int }}"/><w:tblLayout w:type="fixed"/>
<w:tblLook w:firstRow="1" w:val="0020"/></w:tblPr>
<w:tblGrid>{% for share in shares %}<w:gridCol w:w="{{ (share * page_inches * 1440) | int }}"/>{% endfor %}</w:tblGrid>
{{ caller() }}</w:tbl>
{# Word would join two tables that have no paragraph between them. #}
{% if not name %}<w:p><w:pPr><w:spacing w:after="0" w:line="20" w:lineRule="exact"/></w:pPr></w:p>{% endif %}
{%- endmacro %}

{% macro grid(it) -%}
{% set layout = lay_out(it) %}
{% set size %}{% if layout.scale < 1 %}<w:sz w:val="{{ (18 * layout.scale) | int }}"/>{% endif %}{% endset %}
{% set looks = (style("Table Text"), style("Table Number")) %}
{{ caption(it.number, it.title) if it.title }}
{% call table(layout.shares, "Report Table") %}
<w:tr><w:trPr><w:tblHeader/></w:trPr>
{% for heading in it.columns %}
<w:tc><w:tcPr><w:tcW w:type="dxa" w:w="{{ (layout.shares[loop.index0] * page_inches * 1440) | int }}"/><w:vAlign w:val="bottom"/></w:tcPr>
<w:p>{{ style("Table Number Heading" if it.columns[loop.index0].numeric else "Table Heading") }}{{ run(heading, size) }}</w:p></w:tc>
{% endfor %}</w:tr>
{% for row in it.rows %}
{# A short table stays on one page, with its note. #}
{% set keep = loop.length <= 12 and (it.note or not loop.last) %}
<w:tr><w:trPr><w:cantSplit/></w:trPr>
{% for entry in row %}
<w:tc><w:p>{{ style("Table Number" if it.columns[0].numeric else "Table Text", keep) if loop.first else looks[it.columns[loop.index0].numeric] }}
{%- if entry.badge %}{{ status(entry.badge, entry, size) }}
{%- elif entry.link %}<w:hyperlink w:anchor="sheet_{{ bookmarks[entry.link] }}">{{ run(entry, size) }}</w:hyperlink>
{%- else %}{{ run(entry, size) }}{% endif %}</w:p></w:tc>
{% endfor %}</w:tr>
{% endfor %}
{% endcall %}
{{ paragraph("Note", it.note) }}
{%- endmacro %}

{% macro tiles(it) -%}
{% call table([1 / [it.tiles | length, 4] | max] * it.tiles | length) %}
<w:tr>{% for tile in it.tiles %}
<w:tc>{{ paragraph("Key Figure", tile.value) }}
<w:p>{{ style("Key Label") }}{{ status(tile.badge, tile.label) if tile.badge else run(tile.label) }}</w:p></w:tc>
{% endfor %}</w:tr>
{% endcall %}
{%- endmacro %}

{% macro items(it, depth) -%}
{% set suffix = " " ~ [depth, 3] | min if depth > 1 else "" %}
{% set name = ("List Bullet" if it.start is none else "List Number") ~ suffix %}
{% set numbering = none if it.start is none else parts.numbering(name, it.start) %}
{% for item in it.items %}{% for block in item %}
  {% if kind(block) == "Items" %}{{ items(block, depth + 1) }}
  {% elif kind(block) == "Paragraph" %}
<w:p>{{ style(name, numbering=numbering) if loop.first else style("List Continue" ~ suffix) }}{{ spans(block) }}</w:p>
  {% else %}{{ blocks([block], 3) }}{% endif %}
{% endfor %}{% endfor %}
{%- endmacro %}

{% macro section(part, level, new_page=false) -%}
{% set number = bookmarks.get(part.anchor) %}
<w:p>{{ style("Heading " ~ [level, 6] | min, new_page=new_page) }}
{% if number %}<w:bookmarkStart w:id="{{ number }}" w:name="sheet_{{ number }}"/><w:bookmarkEnd w:id="{{ number }}"/>{% endif %}
{{ run(part.title) }}</w:p>
{{ paragraph("Kicker", part.about) if part.about | default("") }}
{{ blocks(part.blocks, level) }}
{%- endmacro %}

{% macro blocks(all, level) -%}
{% for block in (progress(all, "Setting out sheets") if all is sameas report.sheets.blocks else all) %}
{% set is_a = kind(block) %}
{% if is_a == "Section" %}{{ section(block, level + 1, block.place is defined and not loop.first) }}
{% elif is_a == "Paragraph" %}<w:p>{{ style("Lead" if block.lead else "Normal" if block.style == "body" else block.style.title()) }}{{ spans(block) }}</w:p>
{% elif is_a == "Items" %}{{ items(block, 1) }}
{% elif is_a == "Tiles" %}{{ tiles(block) }}
{% elif is_a == "Table" %}{{ grid(on_page(block)) }}
{% elif is_a == "Chart" %}{{ figure(block, page_inches) }}
{% elif is_a == "Ruling" %}
<w:p>{{ style(ruling_style(block.badge)) }}{{ status(block.badge, (block.stock ~ " " ~ block.badge.label).strip()) }}{{ run("\n" ~ block.reason) }}</w:p>
{% elif is_a == "SideBySide" %}
{% call table([0.5, 0.5]) %}{% for pair in block.blocks | batch(2, false) %}
<w:tr>{% for chart in pair %}<w:tc>{% if chart %}{{ figure(chart, page_inches / 2 - 0.15) }}{% else %}<w:p/>{% endif %}</w:tc>{% endfor %}</w:tr>
{% endfor %}{% endcall %}
{% elif is_a == "Picture" %}
{{ image("Picture", block.content, block.kind, block.inches(page_inches, 7), block.description) }}
{{ paragraph("Note", block.description) }}
{% endif %}
{% endfor %}
{%- endmacro %}

<w:body xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"
  xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"
  xmlns:wp="http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing"
  xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main"
  xmlns:pic="http://schemas.openxmlformats.org/drawingml/2006/picture">
{% if report.logo %}
{{ image("Normal", report.logo.content, report.logo.kind, report.logo.inches(2.2, 0.65), report.logo.description) }}
{% endif %}
{{ paragraph("Kicker", report.look.publisher | printable) if report.look.publisher }}
{{ paragraph("Title", report.title) }}
{{ paragraph("Subtitle", ([report.subtitle] + report.marks) | join(" · ")) }}
{% set has_contents = report.places | length > 1 %}
{{ blocks(report.summary.blocks, 1) if report.is_brief }}
{% for part in report.parts if not report.is_brief %}
  {% if loop.index0 == 1 and has_contents %}
    {# Only Word knows the pages, and adds them when the table is updated. #}
    {{ paragraph("TOC Heading", _("Contents"), new_page=true) }}
    {% for listed in report.parts %}
    <w:p>{{ style("toc 1") }}{{ open_field('TOC \\o "1-2" \\h \\z') if loop.first }}{{ run(listed.title) }}{{ field_mark("end") if loop.last }}</w:p>
    {% endfor %}
  {% endif %}
  {% set borders_sheets = part is sameas report.sheets or loop.previtem is sameas report.sheets %}
  {{ section(part, 1, borders_sheets or (loop.index0 == 1 and not has_contents and report.run is not none)) }}
{% endfor %}
</w:body>
