title: "A finite-state tagger from a Universal Dependencies treebank"
description: |
  Runs `spacy fstag build`, which fetches a treebank, then trains, scores and packages a pipeline.

  `python -m spacy project run all` builds one from English-EWT. For another treebank, add
  `. --vars.treebank fi_tdt`, and for a folder of your own, `. --vars.treebank FOLDER --vars.lang fi`.

vars:
  treebank: "en_ewt"
  out: "out/project"
  # While these are empty, `build` takes the treebank's language and its own release of UD.
  lang: ""
  release: ""

workflows:
  all: [build]

commands:
  - name: build
    help: "Train a pipeline, print its scores, and save it with its wheel in a new folder."
    script:
      - >-
        python -m spacy fstag build '${vars.treebank}' --output '${vars.out}' --wheel
        --lang '${vars.lang}' --release '${vars.release}'
