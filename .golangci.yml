version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - funlen
    - gocognit
    - gocritic
    - lll
    - misspell
    - nakedret
    - nestif
    - nolintlint
    - revive
    - unconvert
    - usestdlibvars
  settings:
    lll:
      line-length: 120
      tab-width: 4
    gocognit:
      min-complexity: 15
    funlen:
      lines: 60
      statements: 40
    nakedret:
      max-func-lines: 0
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard:
      # Imports point down only: app, edge, core, base. A test may start a whole hub.
      rules:
        base:
          files: ["**/internal/base/**", "!$test"]
          deny:
            - {pkg: github.com/jisr-hub/jisr/server/internal/core, desc: base may not import core}
        below-edge:
          files: ["**/internal/base/**", "**/internal/core/**", "!$test"]
          deny:
            - {pkg: github.com/jisr-hub/jisr/server/internal/edge, desc: only app and edge may import an edge}
            - {pkg: connectrpc.com, desc: only app and edge know of RPC}
        below-app:
          files: ["**/internal/base/**", "**/internal/core/**", "**/internal/edge/**", "!$test"]
          deny:
            - {pkg: github.com/jisr-hub/jisr/server/internal/app, desc: only app may import app}
        core:
          files: ["**/internal/core/**", "!$test"]
          deny:
            - {pkg: net/http, desc: the rules know nothing of HTTP}
  exclusions:
    presets:
      # Close errors on readers, and prints to a terminal, have no useful handling.
      - std-error-handling
    rules:
      # A service method is documented on its RPC in proto/.
      - path: server/internal/edge/api/.*_service\.go
        text: "exported method"
      # Scenarios read as stories only without a prefix on every step.
      - path: _test\.go
        text: "dot.imports"
      # A story is as long as its steps.
      - path: _test\.go
        linters: [funlen]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes: [github.com/jisr-hub/jisr]
