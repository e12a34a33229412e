<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0" xml:id="river">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>The River</title><author>Anonymous</author></titleStmt>
      <publicationStmt><p>Written for spacy-fstag by a language model.</p></publicationStmt>
      <sourceDesc><bibl><date when="2026">2026</date></bibl></sourceDesc>
    </fileDesc>
  </teiHeader>
  <text>
    <body>
      <p>The children walked to the river. They saw a cat &amp; two birds.</p>
      <lg>
        <l>The birds sing</l>
        <l>The river runs</l>
      </lg>
    </body>
  </text>
</TEI>
