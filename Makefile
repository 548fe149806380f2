# One setting for every target lets them share the build cache.
export CGO_ENABLED := 0

# Tools are pinned under .tools and installed there on first use.
BIN := .tools/bin
BUF := .tools/node_modules/.bin/buf
LINT := $(BIN)/golangci-lint
PLUGINS := $(BIN)/protodeps
PROTODEPS := .tools/protodeps/buf/validate/validate.proto
NODE := client/typescript/node_modules/.bin
SCRIPT := server/internal/edge/dashboard/static/script.js
OPENAPI := $(BUF) build proto --output - | go run ./server/internal/edge/reference/generate
HUBTEST := ./server/internal/app/hubtest
clients = for language in typescript python php; do $(MAKE) -C client/$$language $(1) || exit; done

.PHONY: build test race soak fuzz bench vuln breaking record-release lint format generate drift check

build: ## Build bin/jisr.
	go build -o bin/jisr ./server/cmd/jisr

# The linter runs vet. Four packages at once keep two cores busy while some wait, and fit one PostgreSQL server.
test: ## Run every test, and name the suites that a missing program skips.
	@for need in node:TypeScript npm:TypeScript python3:Python php:PHP composer:PHP chromium:browser; do \
		command -v $${need%:*} >/dev/null || echo "Skipping the $${need#*:} suite: $${need%:*} is not installed."; done
	go run $(HUBTEST)/withpostgres go run $(HUBTEST)/linkonce -count=1 -vet=off -p 4 -parallel 6 -timeout 15m -- ./...

RACED := $(addprefix ./server/internal/,app/hub core/... edge/api edge/dialect/...)
# SQLite is many times slower under the detector, so the tests of large inputs stay out.
race: ## Run the store's tests, and the hub's of concurrent work, under the race detector.
	CGO_ENABLED=1 JISR_TEST_ENGINE=sqlite go test -race -vet=off ./server/internal/base/store
	CGO_ENABLED=1 JISR_TEST_ENGINE=sqlite go run $(HUBTEST)/linkonce -race -vet=off -parallel 4 \
		-run 'Histories|Redriv|OldURL|Erasure|Stream|Secrets|Suspension|StopsSending|WrongKey' -- $(RACED)

soak: ## Run the fault tests for much longer, with a new seed.
	JISR_TEST_KILLS=200 JISR_TEST_HISTORIES=1000 JISR_TEST_SEED=$$(date +%s) JISR_TEST_ENGINE=sqlite \
		go test -count=1 -timeout 1h -v -run 'RandomKills|Histories|NoUnitIsSold' ./server/e2e ./server/internal/app/hub

FUZZTIME := 30s
fuzz: ## Fuzz each parser for FUZZTIME.
	git grep -oE '^func Fuzz\w+' -- '*_test.go' | sed 's|/[^/]*:func | |' | while read -r folder name; do \
		JISR_TEST_ENGINE=sqlite go test ./$$folder -run '^$$' -fuzz "^$$name$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 10x || exit; done

bench: build ## Measure the binary beside its baselines.
	go run ./server/bench $(BENCHFLAGS)

vuln: ## Look for known vulnerabilities in what the binary calls.
	go build -C .tools/vuln -o ../bin/ tool
	$(BIN)/govulncheck ./server/cmd/jisr

breaking: $(BUF) $(PROTODEPS) ## Fail if the protos break those of any release.
	.ci/breaking

COMMIT := HEAD
record-release: $(BUF) $(PROTODEPS) ## Record what COMMIT promises, for the tests to hold later commits to.
	.ci/record-release $(COMMIT)

lint: $(LINT) $(BUF) $(PROTODEPS) ## Lint and type-check every language, and check formatting.
	$(LINT) run
	cd .tools/gen && ../bin/golangci-lint run
	go run ./server/stylecheck $$(git ls-files '*.go')
	$(BUF) lint proto
	$(BUF) format proto --diff --exit-code
	$(call clients,lint)
	$(NODE)/eslint --config .tools/eslint.config.mjs $(SCRIPT)
	$(NODE)/tsc --allowJs --checkJs --noEmit --strict --target es2022 $(SCRIPT)
	shellcheck $$(git grep -lE '^#!(/bin/|/usr/bin/env )(ba)?sh')

format: $(LINT) $(BUF) $(PROTODEPS) ## Format Go and protos.
	$(LINT) fmt
	$(BUF) format proto --write

generate: $(BUF) $(PROTODEPS) ## Regenerate gen/ and the clients from proto/.
	$(BUF) generate
	$(OPENAPI) gen
	$(call clients,generate)

drift: $(BUF) $(PROTODEPS) ## Fail if generated code or go.mod is out of date.
	@fresh=$$(mktemp -d) && trap 'rm -rf $$fresh' EXIT && \
		$(BUF) generate --output $$fresh && $(OPENAPI) $$fresh/gen && diff -r gen $$fresh/gen
	$(call clients,drift)
	go mod tidy -diff

check: test lint drift breaking race ## All that CI runs.

$(BUF): .tools/package-lock.json
	npm ci --prefix .tools --ignore-scripts --no-audit --no-fund
	@touch $@

$(LINT): .tools/lint/go.mod
	go build -C .tools/lint -o ../bin/ tool
	@touch $@

$(PLUGINS): .tools/gen/go.mod .tools/gen/protodeps/main.go
	go build -C .tools/gen -o ../bin/ tool ./protodeps
	@touch $@

$(PROTODEPS): $(PLUGINS)
	$(BIN)/protodeps .tools/protodeps
