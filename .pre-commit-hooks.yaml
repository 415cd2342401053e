- id: smtls-check
  name: smtls check
  entry: smtls check --
  language: system
  files: \.(smt2|smt3|smttc|smt\+|kind2)$
- id: smtls-fmt
  name: smtls fmt
  entry: smtls fmt --
  language: system
  files: \.(smt2|smt3|smttc|smt\+|kind2)$
