version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - errorlint
    - gocritic
    - gosec
    - misspell
    - nilerr
    - noctx
    - nolintlint
    - revive
    - rowserrcheck
    - sqlclosecheck
    - unconvert
    - usetesting
  settings:
    errcheck:
      exclude-functions:
        - (*database/sql.Tx).Rollback # deferred: fails only when there is nothing left to roll back
    gosec:
      excludes:
        - G202 # Filter exists to be joined into a query
        - G304 # the command opens the files that it is given
        - G404 # no random number here is a secret
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets: [std-error-handling]
    rules:
      - {path: '_test\.go|/acltest/', linters: [gosec]}
formatters:
  enable: [gofmt, goimports]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
