CORPUS       ?= ../shared/conformance
THEOREMS     ?= *
PATIENCE     ?= 1m
SEED         ?= 1
FUZZTIME     ?= 30s
PLATFORMS    ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
VERSION      ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
LINT_VERSION := v2.15.0
LINT         := .tools/$(LINT_VERSION)/golangci-lint
FUZZ         := go test -run '^$$' -fuzztime $(FUZZTIME) -fuzzminimizetime 1x
BUILD        := CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X main.version=$(VERSION)'

.PHONY: lockstep test lint conformance mutants operands twins budgets refutations race browser tutorial fuzz slurm bench docs dist

lockstep:
	$(BUILD) ./cmd/lockstep

# The suites and the runnable examples.
test:
	go test ./...

lint: $(LINT)
	go vet -tags browser ./...
	$(LINT) run --build-tags browser ./...

$(LINT):
	GOBIN=$(CURDIR)/$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

# Every semantics against herd7's answers. MODELS is a folder with any model that they name, such as the kernel's.
conformance:
	go run ./suites/conformance -models '$(MODELS)' $(CORPUS)

# Every mutant from five seeds, with the time to catch each.
mutants:
	go tool ginkgo --seed 1 ./suites/mutants -- -full
	go tool ginkgo --seed 1 -v --label-filter=mutants ./correspondence/catalogue/internal/transform -- -full

# Each built-in model less each operand of each union and sequence: how many a program tells from the model.
operands:
	go run ./suites/operands -v

# Every theorem's false twin from five seeds, within the theorem's budget.
twins:
	go test ./correspondence/catalogue -timeout 0 -ginkgo.seed=$(SEED) -ginkgo.label-filter=twins -full

# Measures the budgets of THEOREMS (names or globs) again. A twin has PATIENCE for each seed.
budgets:
	go test -C correspondence/catalogue -timeout 0 -run TestMeasureBudgets -measure '$(THEOREMS)' -patience $(PATIENCE)
	$(MAKE) docs

# Searches THEOREMS from SEED without their stored witnesses, for PATIENCE of CPU time each.
refutations: PATIENCE = 10s
refutations:
	go test -C correspondence/catalogue -timeout 0 -run TestRefutations -refute '$(THEOREMS)' -from $(SEED) -patience $(PATIENCE)

# The packages that start goroutines. Needs a C compiler.
race:
	CGO_ENABLED=1 go test -race ./correspondence ./internal/axioms/fast ./suites/bench ./cmd/cli ./cmd/cli/internal/campaign -ginkgo.seed=$(SEED)

# Needs Chromium on PATH.
browser:
	go test -tags browser ./cmd/cli/internal/page -ginkgo.seed=$(SEED)

# Every command of docs/your-own-model.md, in a new module.
tutorial:
	go test ./cmd/cli -timeout 0 -ginkgo.seed=$(SEED) -ginkgo.label-filter=tutorial -full

fuzz:
	for reader in WM C Macros Assembly; do $(FUZZ) ./program/litmus -fuzz "^Fuzz$$reader$$" || exit; done
	for reader in Parse Config; do $(FUZZ) ./declarative/cat -fuzz "^Fuzz$$reader$$" || exit; done
	$(FUZZ) ./cmd/cli/internal/explain -fuzz '^FuzzGraph$$'

# Needs root and Slurm: see docs/campaigns.md.
slurm:
	.ci/slurm

# The comparison uses herd7 and genmc where they are on PATH.
bench: lockstep
	go test -run '^$$' -bench . ./...
	go run ./suites/bench $(if $(wildcard $(CORPUS)/c),-corpus $(CORPUS)/c)

# Rewrites the generated docs.
docs:
	go test ./suites -ginkgo.label-filter=docs -update

# An archive for each platform, with the command, the manual and the examples.
dist:
	rm -rf dist
	set -e; for platform in $(PLATFORMS); do \
		name=lockstep-$(VERSION)-$${platform%/*}-$${platform#*/}; \
		mkdir -p dist/$$name/suites; \
		GOOS=$${platform%/*} GOARCH=$${platform#*/} $(BUILD) -o dist/$$name/ ./cmd/lockstep; \
		cp -R README.md docs dist/$$name; \
		cp -R suites/regressions dist/$$name/suites; \
		tar -czf dist/$$name.tar.gz -C dist $$name; \
		rm -r dist/$$name; \
	done
