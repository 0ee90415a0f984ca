//go:build !js

package main

import (
	"compress/gzip"
	"io"
	"os"
	"strings"
	"testing"
	"time"
)

func startSite(t *testing.T) (url, dir string) {
	dir = t.TempDir()
	writeFile(t, dir, "index.html", "<h1>Match</h1>")
	url, _ = start(t, "--site", dir)
	return url, dir
}

func TestSiteFiles(t *testing.T) {
	url, dir := startSite(t)
	for _, name := range []string{"app.js", "lib/core.wasm", ".env", ".git/config", ".well-known/security.txt"} {
		writeFile(t, dir, name, "text")
	}
	for path, contentType := range map[string]string{
		"/": "text/html", "/app.js": "text/javascript", "/lib/core.wasm": "application/wasm",
		"/config.json": "application/json", "/.well-known/security.txt": "text/plain",
	} {
		got := get(url + path)
		if got.status != 200 || !strings.HasPrefix(got.Get("Content-Type"), contentType) || got.Get("X-Content-Type-Options") != "nosniff" {
			t.Errorf("%s: got %v", path, got)
		}
	}
	for _, path := range []string{"/absent", "/lib", "/lib/", "/.env", "/.git/config", "/%2e%2e/001/index.html"} {
		if got := get(url + path); got.status != 404 {
			t.Errorf("%s: got %v", path, got)
		}
	}
}

func TestSiteCompressesAndRevalidates(t *testing.T) {
	url, dir := startSite(t)
	url += "/core.wasm"
	text := strings.Repeat("wasm", 1000)
	writeFile(t, dir, "core.wasm", text)
	packed := get(url, "Accept-Encoding", "br, gzip;q=0.5")
	if got := must(io.ReadAll(must(gzip.NewReader(strings.NewReader(packed.body))))); string(got) != text || packed.Get("Content-Encoding") != "gzip" {
		t.Errorf("got %v", packed.Header)
	}
	plain := get(url, "Accept-Encoding", "gzip;q=0")
	if plain.body != text || plain.Get("ETag") == packed.Get("ETag") || plain.Get("Cache-Control") != "no-cache" {
		t.Errorf("without gzip, got %v", plain.Header)
	}
	if got := get(url, "If-None-Match", plain.Get("ETag")); got.status != 304 {
		t.Errorf("unchanged, got %d", got.status)
	}

	brotli := writeFile(t, dir, "core.wasm.br", "precompressed")
	if got := get(url, "Accept-Encoding", "gzip, br"); got.body != "precompressed" || got.Get("Content-Encoding") != "br" {
		t.Errorf("beside a compressed copy, got %v", got.Header)
	}
	writeFile(t, dir, "core.wasm", "rebuilt")
	if err := os.Chtimes(brotli, time.Time{}, time.Now().Add(-time.Hour)); err != nil {
		t.Fatal(err)
	}
	if got := get(url, "Accept-Encoding", "br", "If-None-Match", plain.Get("ETag")); got.body != "rebuilt" {
		t.Errorf("after a rebuild, got %v", got)
	}
}

func TestPolicyFollowsTheConfiguration(t *testing.T) {
	url, dir := startSite(t)
	policy := get(url).Get("Content-Security-Policy")
	if !strings.HasPrefix(policy, "default-src 'none'") || !strings.HasSuffix(policy, "connect-src 'self'") || strings.Contains(policy, "'unsafe-") {
		t.Errorf("got %s", policy)
	}
	writeFile(t, dir, "config.json", `{"signal": "https://signal.example.org/path"}`)
	if got := get(url).Get("Content-Security-Policy"); got != policy+" https://signal.example.org" {
		t.Errorf("with a server elsewhere, got %s", got)
	}
}

func TestThereIsAlwaysAPage(t *testing.T) {
	url, _ := start(t)
	if got := get(url); got.status != 200 || !strings.Contains(got.body, "Blindmatch") {
		t.Errorf("got %v", got)
	}
}
