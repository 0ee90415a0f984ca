//go:build !js

package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/blindmatch/blindmatch/internal/mailbox"
	"github.com/blindmatch/blindmatch/internal/mailbox/client"
	"github.com/blindmatch/blindmatch/internal/mailbox/mailboxtest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func writeFile(t *testing.T, dir, name, text string) string {
	path := filepath.Join(dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)); err != nil {
		t.Fatal(err)
	}
	return path
}

// start runs the command on a free port. stop ends it as a signal would, and returns its log.
func start(t *testing.T, args ...string) (url string, stop func() string) {
	t.Helper()
	log := must(os.Create(filepath.Join(t.TempDir(), "log")))
	ctx, cancel := context.WithCancel(context.Background())
	r, w := io.Pipe()
	status := make(chan int, 1)
	go func() {
		status <- run(ctx, append([]string{"--listen", "127.0.0.1:0"}, args...), w, log)
		w.Close()
	}()
	stop = sync.OnceValue(func() string {
		cancel()
		if got := <-status; got != 0 {
			t.Errorf("exit status %d", got)
		}
		log.Close()
		return string(must(os.ReadFile(log.Name())))
	})
	t.Cleanup(func() { stop() })
	line, _ := bufio.NewReader(r).ReadString('\n')
	url, ok := strings.CutPrefix(strings.TrimSpace(line), "Listening on ")
	if !ok {
		t.Fatalf("the server did not start: %s", stop())
	}
	return url, stop
}

type page struct {
	status int
	http.Header
	body string
}

// get makes a request with exactly the headers given, as names and values in turn.
func get(url string, header ...string) page {
	req := must(http.NewRequest("GET", url, nil))
	for i := 0; i < len(header); i += 2 {
		req.Header.Set(header[i], header[i+1])
	}
	resp, err := (&http.Transport{DisableCompression: true, DisableKeepAlives: true}).RoundTrip(req)
	if err != nil {
		return page{body: err.Error()}
	}
	defer resp.Body.Close()
	return page{resp.StatusCode, resp.Header, string(must(io.ReadAll(resp.Body)))}
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(20 * time.Second); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for " + what)
		}
	}
}

func TestConformance(t *testing.T) {
	url, stop := start(t, "--stun=off", "--log-level=debug", "--trusted-proxy=127.0.0.1",
		"--allow-origin", mailboxtest.Origin,
		"--turn-url", mailboxtest.TURNURL,
		"--turn-secret-file", writeFile(t, t.TempDir(), "secret", mailboxtest.TURNSecret+"\n"),
		"--address-slots", fmt.Sprint(mailboxtest.Slots),
		"--address-bytes", fmt.Sprint(mailboxtest.Bytes))
	t.Run("suite", func(t *testing.T) { mailboxtest.Run(t, url, "X-Forwarded-For") })

	// Logs and metrics have only known fields, and none looks like a slot, a token or a message.
	secret := regexp.MustCompile(`\d{6}|[0-9a-f]{16}|AAAA|suite`)
	metrics := get(url + "/metrics").body
	if !strings.Contains(metrics, `blindmatch_requests_total{op="join",result="rate_limited"}`) {
		t.Errorf("the metrics lack the refused joins:\n%s", metrics)
	}
	for _, label := range regexp.MustCompile(`(\w+)="(.*?)"`).FindAllStringSubmatch(metrics, -1) {
		if label[1] != "le" && secret.MatchString(label[2]) {
			t.Errorf("the metrics have the label %s", label[0])
		}
	}
	log := stop()
	if !strings.Contains(log, `"op":"claim"`) || !strings.Contains(log, "over its limits") {
		t.Errorf("the log lacks requests or the warning:\n%s", log)
	}
	for line := range strings.Lines(log) {
		var fields map[string]any
		err := json.Unmarshal([]byte(line), &fields)
		delete(fields, "time")
		delete(fields, "took")
		if err != nil || secret.MatchString(fmt.Sprint(fields)) {
			t.Errorf("the log has the line %s", line)
		}
	}
}

func TestServersRunSideBySideAndOfferNoSTUNOnLoopback(t *testing.T) {
	for range 3 {
		url, _ := start(t)
		servers, err := must(client.New(url, mailbox.Doer(nil))).ICEServers(t.Context())
		if len(servers) > 0 || err != nil || get(url+"/healthz").status != 200 {
			t.Errorf("got ICE servers %v, error %v, health %v", servers, err, get(url+"/healthz"))
		}
	}
}

func TestShutdownAnswersAWaitingHostWhoThenClaimsAgain(t *testing.T) {
	url, stop := start(t)
	host := must(client.New(url, mailbox.Doer(nil))).Host("123456")
	must(host.Claim(t.Context()))
	polled := make(chan error)
	go func() {
		_, err := host.Recv(t.Context())
		polled <- err
	}()
	time.Sleep(200 * time.Millisecond) // a poll that comes later finds the port closed, which will also do
	stop()
	if err := <-polled; !errors.Is(err, client.ErrUnreachable) || strings.Contains(err.Error(), "EOF") {
		t.Fatalf("the poll got %v", err)
	}
	start(t, "--listen", strings.TrimPrefix(url, "http://"))
	if fresh, err := host.Claim(t.Context()); !fresh || err != nil {
		t.Fatalf("after the restart, got fresh %v and error %v", fresh, err)
	}
}

func TestMetricsAreNotPublic(t *testing.T) {
	url, _ := start(t)
	if direct, proxied := get(url+"/metrics"), get(url+"/metrics", "X-Forwarded-For", "192.0.2.1"); direct.status != 200 || proxied.status != 404 {
		t.Errorf("got %d directly and %d through a proxy", direct.status, proxied.status)
	}
	url, _ = start(t, "--metrics", "127.0.0.1:0")
	if got := get(url + "/metrics").status; got != 404 {
		t.Errorf("with --metrics, the main port gives %d", got)
	}
}

func TestConnectionLimits(t *testing.T) {
	for _, flag := range []string{"--connections=1", "--address-connections=1"} {
		url, _ := start(t, flag)
		held := must(net.Dial("tcp", strings.TrimPrefix(url, "http://")))
		if got := get(url + "/healthz"); got.status != 0 {
			t.Errorf("%s: a second connection got %v", flag, got)
		}
		held.Close()
		eventually(t, "the connection to be freed", func() bool { return get(url+"/healthz").status == 200 })
	}
}

func TestWrongUseIsExplained(t *testing.T) {
	url, _ := start(t)
	broken := t.TempDir()
	writeFile(t, broken, "index.html", "")
	writeFile(t, broken, "config.json", "{signal: 1}")
	for _, tt := range []struct {
		args   string
		status int
		says   string
	}{
		{"--help", 0, "--listen address"},
		{"--bogus", 2, "unknown flag"},
		{"serve", 2, `unexpected argument "serve"`},
		{"--listen 8080", 2, "an address and a port"},
		{"--tls-cert a.pem", 2, "go together"},
		{"--turn-tls 127.0.0.1:0", 2, "needs --tls-cert"},
		{"--turn --stun off", 2, "cannot then be off"},
		{"--turn-allow 10.0.0.0/8", 2, "without --turn"},
		{"--turn --turn-ports 9-1", 2, "want a range"},
		{"--turn-url turn:a", 2, "go together"},
		{"--turn-url a:3478 --turn-secret-file s", 2, "not a TURN URL"},
		{"--public-host https://a.example", 2, "bare host name"},
		{"--allow-origin a.example", 2, "not an origin"},
		{"--trusted-proxy nginx", 2, "want an IP address"},
		{"--address-misses 0", 2, "at least 1"},
		{"--address-bytes 100", 2, "could never pass"},
		{"--slot-idle 5ms", 2, "at least 1s"},
		{"--listen " + strings.TrimPrefix(url, "http://"), 1, "choose another address with --listen"},
		{"--site " + t.TempDir(), 1, "no index.html"},
		{"--site " + broken, 1, "config.json must look like"},
		{"--tls-cert absent.pem --tls-key absent.key", 1, "absent.pem"},
		{"--turn-url turn:a --turn-secret-file " + filepath.Join(broken, "index.html"), 1, "is empty"},
	} {
		var out bytes.Buffer
		ctx, cancel := context.WithCancel(t.Context())
		cancel() // so that a server which does start stops at once
		status := run(ctx, append([]string{"--listen", "127.0.0.1:0"}, strings.Fields(tt.args)...), &out, &out)
		if status != tt.status || !strings.Contains(out.String(), tt.says) {
			t.Errorf("signal %s: got status %d and %q, want %d and %q", tt.args, status, &out, tt.status, tt.says)
		}
	}
}
