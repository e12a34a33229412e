<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0" xml:id="garden">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>The Garden</title><author>Anonymous</author></titleStmt>
      <publicationStmt><p>Written for spacy-fstag by a language model.</p></publicationStmt>
      <sourceDesc><bibl><date when="2025">2025</date></bibl></sourceDesc>
    </fileDesc>
  </teiHeader>
  <text>
    <body>
      <div type="chapter" n="1">
        <head>Morning</head>
        <p>The cat sleeps in the gar<pb n="2"/>den. A <hi rend="italic">small</hi> bird
          sings<note>It is a robin.</note> on the roof.</p>
        <p>The old man reads a book, and the cats sleep.</p>
      </div>
    </body>
  </text>
</TEI>
