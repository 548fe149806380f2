version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nolintlint
    - revive
    - unconvert
    - usestdlibvars
  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard:
      # Imports point one way: edges, rules, ground.
      rules:
        rules:
          files:
            - "**/internal/{shop,catalog,order,customer,hours,quote,channel,inbox,batch,change,subscription,overview}/*.go"
            - "!$test"
          deny:
            - {pkg: net/http, desc: the rules know nothing of HTTP}
            - {pkg: connectrpc.com, desc: the rules know nothing of RPC}
            - {pkg: github.com/jisr-hub/jisr/server/internal/edge/api, desc: a rule may not import an edge}
            - {pkg: github.com/jisr-hub/jisr/server/internal/edge/catalogfile, desc: a rule may not import an edge}
            - {pkg: github.com/jisr-hub/jisr/server/internal/edge/dashboard, desc: a rule may not import an edge}
            - {pkg: github.com/jisr-hub/jisr/server/internal/edge/dialect, desc: a rule may not import an edge}
  exclusions:
    presets:
      # Close errors on readers, and prints to a terminal, have no useful handling.
      - std-error-handling
    rules:
      # A service method is documented on its RPC in proto/.
      - path: server/internal/edge/api/
        text: "exported method"
      # Scenarios read as stories only without a prefix on every step.
      - path: _test\.go
        text: "dot.imports"
formatters:
  enable:
    - gofmt
    - goimports
