version: "2"
run:
  timeout: 10m
  tests: true
linters:
  default: standard
  enable:
    - errorlint
    - misspell
    - nolintlint
    - revive
    - unconvert
  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    rules:
      # These tests stand outside their package only so that it is compiled once.
      - path: ^solvers/[a-z_]+_test\.go$
        text: "^dot-imports"
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable:
    - gofmt
