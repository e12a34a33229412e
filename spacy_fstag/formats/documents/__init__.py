"""Documents: reading the prose of XML, HTML and Markdown, and where a text stands in its file."""
