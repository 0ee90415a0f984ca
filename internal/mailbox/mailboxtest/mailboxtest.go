// Package mailboxtest is the conformance suite of the signaling API. It runs over HTTP, against any
// implementation.
package mailboxtest

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/blindmatch/blindmatch/internal/mailbox"
	"github.com/blindmatch/blindmatch/internal/mailbox/client"
	"github.com/blindmatch/blindmatch/internal/mailbox/wire"
)

// The server under test must have these settings, and the defaults otherwise.
const (
	Origin     = "https://allowed.example"
	TURNURL    = "turn:127.0.0.1:9?transport=tcp"
	TURNSecret = "the conformance suite's secret"
	Slots      = 80
	Bytes      = 200_000
)

// Run tests the server at url, which must take the caller's address from the given header.
func Run(t *testing.T, url, addressHeader string) {
	hc := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 100}, Timeout: time.Minute}
	t.Cleanup(hc.CloseIdleConnections)
	for _, test := range slices.Concat(conversationTests, refusalTests) {
		t.Run(test.name, func(t *testing.T) {
			test.run(&caller{t, hc, url, addressHeader, newAddress()})
		})
	}
}

type test struct {
	name string
	run  func(*caller)
}

// A caller makes requests that claim to come from one address, and so has limits of its own.
type caller struct {
	*testing.T
	hc                   *http.Client
	url, header, address string
}

var serial atomic.Int64

func newAddress() string {
	n := serial.Add(1)
	return fmt.Sprintf("198.18.%d.%d", n>>8&255, n&255)
}

func newSlot() string { return fmt.Sprint(100_000 + serial.Add(1)) }

func newToken() string {
	var b [16]byte
	rand.Read(b[:])
	return fmt.Sprintf("%x", b)
}

func (c *caller) at(address string) *caller { return &caller{c.T, c.hc, c.url, c.header, address} }

func (c *caller) doer() client.Doer {
	do := mailbox.Doer(c.hc)
	return func(ctx context.Context, method, url string, header map[string]string, body []byte) (int, []byte, error) {
		header[c.header] = c.address
		return do(ctx, method, url, header, body)
	}
}

func (c *caller) clientOn(do client.Doer) *client.Client {
	cl, err := client.New(c.url, do)
	c.want(err, nil)
	return cl
}

func (c *caller) client() *client.Client { return c.clientOn(c.doer()) }

func (c *caller) host(slot string) *client.Host {
	c.Helper()
	h := c.client().Host(slot)
	c.enters(h.Claim, true)
	return h
}

func (c *caller) guest(slot string) *client.Guest {
	c.Helper()
	g := c.client().Guest(slot)
	c.enters(g.Join, true)
	return g
}

func (c *caller) tryJoin(slot string) error {
	_, err := c.client().Guest(slot).Join(c.Context())
	return err
}

func (c *caller) tryClaim(slot string) error {
	_, err := c.client().Host(slot).Claim(c.Context())
	return err
}

func (c *caller) want(got, want error) {
	c.Helper()
	if !errors.Is(got, want) {
		c.Fatalf("got error %v, want %v", got, want)
	}
}

func (c *caller) enters(enter func(context.Context) (bool, error), wantFresh bool) {
	c.Helper()
	if fresh, err := enter(c.Context()); err != nil || fresh != wantFresh {
		c.Fatalf("got fresh %v and error %v, want fresh %v", fresh, err, wantFresh)
	}
}

type receiver interface {
	Recv(context.Context) ([]client.Message, error)
}

// hears checks the next delivery, with each message written as "lane:data".
func (c *caller) hears(r receiver, want ...string) {
	c.Helper()
	messages, err := r.Recv(c.Context())
	c.want(err, nil)
	var got []string
	for _, m := range messages {
		got = append(got, fmt.Sprintf("%d:%s", m.Lane, m.Data))
	}
	if !slices.Equal(got, want) {
		c.Fatalf("heard %q, want %q", got, want)
	}
}

func (c *caller) hearsError(r receiver, want error) {
	c.Helper()
	_, err := r.Recv(c.Context())
	c.want(err, want)
}

// An answer is a response as it was on the wire.
type answer struct {
	wire.Reply
	status int
	header http.Header
	body   string
}

func (c *caller) raw(method, path, origin, body string) answer {
	c.Helper()
	req, err := http.NewRequestWithContext(c.Context(), method, c.url+path, strings.NewReader(body))
	c.want(err, nil)
	req.Header.Set(c.header, c.address)
	if origin != "" {
		req.Header.Set("Origin", origin)
	}
	resp, err := c.hc.Do(req)
	c.want(err, nil)
	defer resp.Body.Close()
	text, err := io.ReadAll(resp.Body)
	c.want(err, nil)
	a := answer{status: resp.StatusCode, header: resp.Header, body: string(text)}
	if strings.HasPrefix(a.header.Get("Content-Type"), "application/json") {
		c.want(json.Unmarshal(text, &a.Reply), nil)
	}
	return a
}

func (c *caller) post(op string, req wire.Request) answer {
	c.Helper()
	body, err := json.Marshal(req)
	c.want(err, nil)
	return c.raw("POST", wire.Prefix+op, "", string(body))
}
