format: jb-book
root: book/index
parts:
  - caption: The theory
    chapters:
      - file: book/model
      - file: book/assumptions
      - file: book/derivation
      - file: book/optimality
      - file: book/jacobian
  - caption: The numbers
    chapters:
      - file: book/weibull
      - file: book/newton
      - file: book/table
      - file: book/evidence
      - file: book/causes
      - file: book/errata
      - file: book/beyond
  - caption: Your own equipment
    chapters:
      - file: book/practice
      - file: book/fitting
      - file: book/lifetimes
      - file: book/forecasts
      - file: book/calculator
  - caption: Manual
    chapters:
      - file: book/guide
      - file: book/commands
      - file: book/logs
      - file: book/registers
      - file: book/performance
      - file: book/api
      - file: book/notation
      - file: book/sources
