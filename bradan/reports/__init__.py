"""Reports. `layout.compose` turns a run into a document, and a writer puts that in each format."""

FORMATS = ("html", "pdf", "docx", "xlsx", "csv")
BRIEF_FORMATS = ("html", "pdf", "docx")
