# Every target installs what it needs. README.md lists the ones to start with.

GOLANGCI_VERSION := v2.15.0
GOLANGCI := .tools/golangci-lint
GOBUILD := go build -trimpath
ISOLATED := scripts/isolated

.PHONY: build web run test test-go test-browser lint browser dist clean

build: web
	rm -rf cmd/signal/site
	cp -R site/dist cmd/signal/site
	$(GOBUILD) -tags embedsite -o bin/ ./cmd/blindmatch ./cmd/signal

web: node_modules/.package-lock.json
	node js/build.mjs
	node site/build.mjs

run: build
	bin/signal --listen 127.0.0.1:8080

test: test-go test-browser

test-go: node_modules/.package-lock.json
	go mod download
	$(ISOLATED) go test ./...

test-browser: build browser
	$(ISOLATED) node --test --test-reporter=spec --test-concurrency=2 e2e/*.test.mjs

lint: $(GOLANGCI) node_modules/.package-lock.json
	$(GOLANGCI) run ./...
	GOOS=js GOARCH=wasm $(GOLANGCI) run ./...
	npx biome ci
	npx tsc

browser:
	scripts/install-test-tools

clean:
	rm -rf bin dist js/dist site/dist cmd/signal/site

node_modules/.package-lock.json: package-lock.json
	npm install --ignore-scripts --no-save
	touch $@

$(GOLANGCI):
	GOBIN=$(CURDIR)/.tools go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)
