title: "A finite-state tagger from a Universal Dependencies treebank"
description: |
  Fetches a treebank or takes a local one, then trains, evaluates and packages a tagger.

  `python -m spacy project run all` fetches English-EWT. For another treebank, add
  `. --vars.lang fi --vars.treebank UD_Finnish-TDT --vars.prefix fi_tdt`.

  `python -m spacy project run local . --vars.train A --vars.dev B --vars.test C` takes your files.

vars:
  lang: "en"
  config: "configs/tagger.cfg"
  out: "out/project"
  name: "fstag"
  version: "0.1.0"
  # What `fetch` takes. Each treebank has its own licence.
  host: "https://raw.githubusercontent.com/UniversalDependencies"
  treebank: "UD_English-EWT"
  release: "r2.15"
  prefix: "en_ewt"
  # What the other commands read.
  train: "${vars.out}/${vars.release}/${vars.prefix}-ud-train.conllu"
  dev: "${vars.out}/${vars.release}/${vars.prefix}-ud-dev.conllu"
  test: "${vars.out}/${vars.release}/${vars.prefix}-ud-test.conllu"

assets:
  - dest: "${vars.out}/${vars.release}/${vars.prefix}-ud-train.conllu"
    url: "${vars.host}/${vars.treebank}/${vars.release}/${vars.prefix}-ud-train.conllu"
  - dest: "${vars.out}/${vars.release}/${vars.prefix}-ud-dev.conllu"
    url: "${vars.host}/${vars.treebank}/${vars.release}/${vars.prefix}-ud-dev.conllu"
  - dest: "${vars.out}/${vars.release}/${vars.prefix}-ud-test.conllu"
    url: "${vars.host}/${vars.treebank}/${vars.release}/${vars.prefix}-ud-test.conllu"

workflows:
  all: [fetch, train, evaluate, package]
  local: [train, evaluate, package]

# `fetch` and `train` list no files, so they always run: spaCy would remember a failed download
# as done, and it joins neighbouring variables in a list into one path.
commands:
  - name: fetch
    help: "Download the treebank."
    script:
      - >-
        python -m spacy project assets . --vars.out '${vars.out}' --vars.host '${vars.host}'
        --vars.treebank ${vars.treebank} --vars.release ${vars.release} --vars.prefix ${vars.prefix}

  - name: train
    help: "Train the tagger."
    script:
      - >-
        python -m spacy train '${vars.config}' --output '${vars.out}' --nlp.lang ${vars.lang}
        --paths.train '${vars.train}' --paths.dev '${vars.dev}'

  - name: evaluate
    help: "Score it on the test set, with gold tokens."
    script:
      - >-
        python -m spacy fstag evaluate '${vars.out}/model-best' '${vars.test}'
        --json '${vars.out}/scores.json'
    deps: ["${vars.out}/model-best", "${vars.test}"]
    outputs: ["${vars.out}/scores.json"]

  - name: package
    help: "Build a wheel that `pip install` and `spacy.load` take."
    script:
      - >-
        python -m spacy package '${vars.out}/model-best' '${vars.out}' --build wheel --force
        --name ${vars.name} --version ${vars.version}
    deps: ["${vars.out}/model-best"]
    outputs_no_cache: ["${vars.out}/${vars.lang}_${vars.name}-${vars.version}/dist"]
