package mailboxtest

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/blindmatch/blindmatch/internal/mailbox/client"
	"github.com/blindmatch/blindmatch/internal/mailbox/wire"
)

var refusalTests = []test{
	{"malformed requests", malformed},
	{"origins", origins},
	{"a stranger cannot use a slot, or tell that it exists", stranger},
	{"a guest cannot act as the host", guestAsHost},
	{"wrong guesses run out, even in parallel", guesses},
	{"refused claims run out", refusedClaims},
	{"distinct slots run out", distinctSlots},
	{"bytes run out", bytesRunOut},
}

const misses = 60 // the default

func malformed(c *caller) {
	token := newToken()
	body := func(slot, more string) string { return fmt.Sprintf(`{"slot":%q,"token":%q%s}`, slot, token, more) }
	for _, tt := range []struct {
		method, path, body string
		status             int
		code               wire.Code
	}{
		{"POST", "v1/claim", "", 400, wire.BadRequest},
		{"POST", "v1/claim", "{", 400, wire.BadRequest},
		{"POST", "v1/claim", `{"slot":"123456","token":"short"}`, 400, wire.BadRequest},
		{"POST", "v1/claim", body("12345", ""), 400, wire.BadRequest},
		{"POST", "v1/claim", body("1234567890", ""), 400, wire.BadRequest},
		{"POST", "v1/claim", body("123/456", ""), 400, wire.BadRequest},
		{"POST", "v1/send", body("123456", `,"seq":1`), 400, wire.BadRequest},
		{"POST", "v1/send", body("123456", `,"data":"AA=="`), 400, wire.BadRequest},
		{"POST", "v1/send", body("123456", `,"seq":1,"data":"?"`), 400, wire.BadRequest},
		{"POST", "v1/poll", body("123456", `,"cursor":-1`), 400, wire.BadRequest},
		{"POST", "v1/send", body("123456", `,"seq":1,"data":"`+strings.Repeat("AAAA", 5462)+`"`), 413, wire.TooLarge},
		{"POST", "v1/claim", strings.Repeat(" ", wire.MaxRequest+1), 413, wire.TooLarge},
		{"POST", "v1/list", "{}", 400, wire.BadRequest},
		{"GET", "v1/ice", "", 400, wire.BadRequest},
		{"POST", "v2/claim", body("123456", ""), 404, wire.OtherVersion},
	} {
		if a := c.raw(tt.method, "/api/"+tt.path, "", tt.body); a.status != tt.status || a.Error != tt.code || a.Version != 1 {
			c.Errorf("%s %s %.80s: got %d %s, want %d %s", tt.method, tt.path, tt.body, a.status, a.body, tt.status, tt.code)
		}
	}
	if a := c.raw("GET", "/healthz", "", ""); a.status != 200 {
		c.Errorf("after all that, /healthz gives %d", a.status)
	}
}

func origins(c *caller) {
	for origin, status := range map[string]int{
		"": 200, Origin: 200, c.url: 200, Origin + ".example": 403, "http://allowed.example": 403, "null": 403,
	} {
		a := c.raw("POST", wire.Prefix+wire.OpICE, origin, "{}")
		if a.status != status || a.header.Get("Access-Control-Allow-Origin") != "*" || a.header.Get("Cache-Control") != "no-store" {
			c.Errorf("origin %q: got %d %v, want %d", origin, a.status, a.header, status)
		}
	}
	if a := c.raw("OPTIONS", wire.Prefix+wire.OpClaim, Origin, ""); a.status != 204 || a.header.Get("Access-Control-Allow-Origin") != "*" {
		c.Errorf("a preflight got %d %v", a.status, a.header)
	}
}

func stranger(c *caller) {
	slot := newSlot()
	h, g := c.host(slot), c.guest(slot)
	c.want(g.Send(c.Context(), []byte("private")), nil)
	epoch := c.post(wire.OpJoin, wire.Request{Slot: slot, Token: newToken()}).Epoch
	for _, op := range []string{wire.OpPoll, wire.OpSend, wire.OpDrop, wire.OpClose} {
		req := wire.Request{Slot: slot, Token: newToken(), Epoch: epoch, Lane: 1, Seq: 1, Data: []byte("x"), Cursor: 9}
		held := c.post(op, req)
		req.Slot = newSlot()
		if vacant := c.post(op, req); held.Error != wire.NoSlot || held.status != vacant.status || held.body != vacant.body {
			c.Errorf("%s: a held slot gives %s and a vacant one %s", op, held.body, vacant.body)
		}
	}
	c.hears(h, "1:private")
}

func guestAsHost(c *caller) {
	ctx, slot := c.Context(), newSlot()
	h, other := c.host(slot), c.guest(slot)
	req := wire.Request{Slot: slot, Token: newToken(), Lane: 1, Seq: 1, Data: []byte("forged"), Cursor: 9}
	req.Epoch = c.post(wire.OpJoin, req).Epoch
	c.want(h.Send(ctx, 1, []byte("real")), nil)
	for _, op := range []string{wire.OpSend, wire.OpPoll, wire.OpDrop, wire.OpClose} {
		if a := c.post(op, req); len(a.Messages) > 0 {
			c.Errorf("%s gave the guest %s", op, a.body)
		}
	}
	c.hears(other, "1:real")
	c.want(other.Send(ctx, []byte("still here")), nil)
	c.hears(h, "2:forged", "1:still here")
}

func guesses(c *caller) {
	live, known, late := newSlot(), newSlot(), newSlot()
	c.host(live)
	c.host(known)
	// Every address in this prefix is the same guesser.
	prefix := fmt.Sprintf("2001:db8:%x:", serial.Add(1))
	guesser := c.at(prefix + ":1")
	guesser.guest(known)
	for range 3 {
		c.want(guesser.tryJoin(late), client.ErrNoSlot)
		c.want(guesser.tryJoin(newToken()), client.ErrNoSlot)
	}

	var answered atomic.Int64
	var wg sync.WaitGroup
	for i := range misses + 10 {
		g := c.at(fmt.Sprintf("%s%x::%x", prefix, i, i+1)).client().Guest(newSlot())
		wg.Go(func() {
			if _, err := g.Join(c.Context()); errors.Is(err, client.ErrNoSlot) {
				answered.Add(1)
			} else if !errors.Is(err, client.ErrRateLimited) {
				c.Errorf("a guess got %v", err)
			}
		})
	}
	wg.Wait()
	if got := answered.Load(); got != misses-1 {
		c.Errorf("%d more guesses were answered, want %d", got, misses-1)
	}

	// A right guess now looks like a wrong one.
	limit, ok := errors.AsType[*client.RateLimitError](guesser.tryJoin(live))
	if !ok || limit.RetryAfter < 5*time.Minute || limit.RetryAfter > 10*time.Minute {
		c.Fatalf("a right guess got %v", limit)
	}
	c.want(guesser.tryClaim(live), client.ErrRateLimited)
	// What was under way goes on, for the guesser's neighbours too.
	c.host(late)
	guesser.guest(late)
	guesser.guest(known)
	guesser.host(newToken())
	c.at(prefix + "100::1").guest(live)
}

func refusedClaims(c *caller) {
	prober := c.at(newAddress())
	for range misses / 10 {
		slot := newSlot()
		c.host(slot)
		c.want(prober.tryClaim(slot), client.ErrTaken)
	}
	c.want(prober.tryClaim(newSlot()), client.ErrRateLimited)
	c.want(prober.tryJoin(newSlot()), client.ErrRateLimited)
}

func distinctSlots(c *caller) {
	var slot string
	for range Slots / 2 {
		slot = newSlot()
		c.host(slot)
		c.guest(slot)
	}
	c.want(c.tryClaim(newSlot()), client.ErrRateLimited)
	c.want(c.tryJoin(newToken()), client.ErrRateLimited)
	c.guest(slot)
}

func bytesRunOut(c *caller) {
	slot, big := newSlot(), make([]byte, client.MaxMessage)
	c.host(slot)
	for sent := 0; sent < Bytes*3/2; sent += len(big) {
		if err := c.guest(slot).Send(c.Context(), big); err != nil {
			c.want(err, client.ErrRateLimited)
			if sent < Bytes-2*len(big) {
				c.Fatalf("stopped after only %d bytes", sent)
			}
			return
		}
	}
	c.Fatal("the bytes never ran out")
}
