package mailboxtest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/blindmatch/blindmatch/internal/mailbox/client"
	"github.com/blindmatch/blindmatch/internal/mailbox/wire"
	"github.com/blindmatch/blindmatch/internal/relay/credential"
)

var conversationTests = []test{
	{"each guest has a lane of its own", lanes},
	{"the largest message passes unchanged", largest},
	{"a poll waits, and wakes for a message", polls},
	{"a lost reply neither loses nor repeats a message", lostReplies},
	{"claims and joins can be repeated", repeats},
	{"a dropped lane delivers its last word", drop},
	{"a closed slot is gone, until it is made afresh", closing},
	{"a full slot reuses a lane that was left", fullSlot},
	{"a full lane empties as it is read", fullLane},
	{"nine guests talk at once", crowd},
	{"TURN credentials are short-lived, and name the address", turnCredentials},
}

func lanes(c *caller) {
	for _, slot := range []string{newSlot(), newToken()} {
		ctx, h := c.Context(), c.host(slot)
		first, second := c.guest(slot), c.guest(slot)
		c.want(second.Send(ctx, []byte("b")), nil)
		c.want(first.Send(ctx, []byte("a")), nil)
		c.want(first.Send(ctx, []byte("a")), nil)
		c.hears(h, "2:b", "1:a", "1:a")
		c.want(h.Send(ctx, 2, []byte("for b")), nil)
		c.want(h.Send(ctx, 1, []byte("for a")), nil)
		c.hears(first, "1:for a")
		c.hears(second, "2:for b")
		c.want(h.Send(ctx, 3, []byte("for nobody")), client.ErrGone)
	}
}

func largest(c *caller) {
	slot, data := newSlot(), make([]byte, client.MaxMessage)
	for i := range data {
		data[i] = byte(i)
	}
	h := c.host(slot)
	c.want(c.guest(slot).Send(c.Context(), data), nil)
	c.hears(h, "1:"+string(data))
}

func polls(c *caller) {
	req := wire.Request{Slot: newSlot(), Token: newToken(), WaitMS: 300}
	req.Epoch = c.post(wire.OpClaim, req).Epoch
	start := time.Now()
	if a := c.post(wire.OpPoll, req); a.status != 200 || len(a.Messages) > 0 || time.Since(start) < 290*time.Millisecond {
		c.Fatalf("an empty poll gave %d %s after %v", a.status, a.body, time.Since(start))
	}

	g := c.guest(req.Slot)
	sent := make(chan error, 1)
	time.AfterFunc(200*time.Millisecond, func() { sent <- g.Send(c.Context(), []byte("wake")) })
	req.WaitMS, start = 1<<30, time.Now()
	if a := c.post(wire.OpPoll, req); len(a.Messages) != 1 || time.Since(start) >= wire.MaxWait {
		c.Fatalf("a waiting poll gave %d %s after %v", a.status, a.body, time.Since(start))
	}
	c.want(<-sent, nil)
}

func lostReplies(c *caller) {
	lose, do := false, c.doer()
	lossy := c.clientOn(func(ctx context.Context, method, url string, header map[string]string, body []byte) (int, []byte, error) {
		status, reply, err := do(ctx, method, url, header, body)
		if lose {
			lose = false
			return 0, nil, errors.New("lost")
		}
		return status, reply, err
	})
	ctx, slot := c.Context(), newSlot()
	h, g := lossy.Host(slot), lossy.Guest(slot)
	for _, enter := range []func(context.Context) (bool, error){h.Claim, g.Join} {
		lose = true
		_, err := enter(ctx)
		c.want(err, client.ErrUnreachable)
		c.enters(enter, true)
	}
	lose = true
	c.want(g.Send(ctx, []byte("retried")), client.ErrUnreachable)
	c.want(g.Send(ctx, []byte("retried")), nil)
	lose = true
	c.want(g.Send(ctx, []byte("given up")), client.ErrUnreachable)
	c.want(g.Send(ctx, []byte("next")), nil)
	lose = true
	c.hearsError(h, client.ErrUnreachable)
	c.hears(h, "1:retried", "1:given up", "1:next")
	c.want(g.Send(ctx, []byte("last")), nil)
	c.hears(h, "1:last")
}

func repeats(c *caller) {
	slot := newSlot()
	h, g := c.host(slot), c.guest(slot)
	c.want(g.Send(c.Context(), []byte("kept")), nil)
	c.enters(h.Claim, false)
	c.enters(g.Join, false)
	c.want(c.tryClaim(slot), client.ErrTaken)
	c.hears(h, "1:kept")
}

func drop(c *caller) {
	ctx, slot := c.Context(), newSlot()
	h, dropped, kept := c.host(slot), c.guest(slot), c.guest(slot)
	c.want(dropped.Send(ctx, []byte("unwanted")), nil)
	c.want(h.Send(ctx, 1, []byte("no")), nil)
	c.want(h.Drop(ctx, 1), nil)
	c.want(h.Drop(ctx, 1), nil)
	c.want(dropped.Send(ctx, []byte("again")), client.ErrGone)
	c.hears(dropped, "1:no")
	c.hearsError(dropped, client.ErrGone)
	c.want(kept.Send(ctx, []byte("here")), nil)
	c.hears(h, "2:here")
}

func closing(c *caller) {
	ctx, slot := c.Context(), newSlot()
	h, g := c.host(slot), c.guest(slot)
	c.want(h.Send(ctx, 1, []byte("bye")), nil)
	c.want(h.Close(ctx), nil)
	c.hears(g, "1:bye")
	c.hearsError(g, client.ErrGone)
	c.hearsError(h, client.ErrGone)
	c.want(c.tryJoin(slot), client.ErrGone)
	c.want(c.tryClaim(slot), client.ErrTaken)

	c.enters(h.Claim, true)
	c.hearsError(g, client.ErrNoSlot)
	c.want(g.Send(ctx, []byte("stale")), client.ErrNoSlot)
	c.enters(g.Join, true)
	c.want(h.Send(ctx, 1, []byte("anew")), nil)
	c.hears(g, "1:anew")

	private := newToken()
	c.want(c.host(private).Close(ctx), nil)
	c.want(c.tryClaim(private), nil)
}

func fullSlot(c *caller) {
	ctx, slot := c.Context(), newSlot()
	h, first := c.host(slot), c.guest(slot)
	for range 19 {
		c.guest(slot)
	}
	c.want(c.tryJoin(slot), client.ErrFull)
	c.want(first.Send(ctx, []byte("leaving")), nil)
	c.want(first.Leave(ctx), nil)
	c.hears(h, "1:leaving")
	c.want(h.Send(ctx, 1, []byte("stay")), client.ErrGone)
	c.want(c.guest(slot).Send(ctx, []byte("new")), nil)
	c.hears(h, "21:new")
}

func fullLane(c *caller) {
	ctx, big := c.Context(), bytes.Repeat([]byte("x"), client.MaxMessage)
	req := wire.Request{Slot: newSlot(), Token: newToken()}
	req.Epoch = c.post(wire.OpClaim, req).Epoch
	g := c.guest(req.Slot)
	c.want(g.Send(ctx, big), nil)
	c.want(g.Send(ctx, big), client.ErrFull)
	c.want(c.guest(req.Slot).Send(ctx, big), nil)
	req.Cursor = 1
	c.post(wire.OpPoll, req)
	c.want(g.Send(ctx, big), nil)
}

func crowd(c *caller) {
	const guests, rounds = 9, 4
	slot := newSlot()
	h := c.host(slot)
	ctx, cancel := context.WithCancelCause(c.Context())
	var wg sync.WaitGroup
	defer wg.Wait()
	defer cancel(nil)
	for i := range guests {
		g := c.client().Guest(slot)
		wg.Go(func() {
			if err := expectEchoes(ctx, g, fmt.Sprint("guest ", i), rounds); err != nil {
				cancel(err)
			}
		})
	}
	for echoed := 0; echoed < guests*rounds; {
		messages, err := h.Recv(ctx)
		c.want(errors.Join(err, context.Cause(ctx)), nil)
		for _, m := range messages {
			c.want(h.Send(ctx, m.Lane, m.Data), nil)
			echoed++
		}
	}
	wg.Wait()
	c.want(context.Cause(ctx), nil)
}

func expectEchoes(ctx context.Context, g *client.Guest, name string, rounds int) error {
	if _, err := g.Join(ctx); err != nil {
		return err
	}
	for round := range rounds {
		sent := fmt.Appendf(nil, "%s, round %d", name, round)
		if err := g.Send(ctx, sent); err != nil {
			return err
		}
		if got, err := g.Recv(ctx); err != nil || len(got) != 1 || !bytes.Equal(got[0].Data, sent) {
			return fmt.Errorf("%s: heard %v: %w", sent, got, err)
		}
	}
	return nil
}

func turnCredentials(c *caller) {
	user := func(c *caller) string {
		servers, err := c.client().ICEServers(c.Context())
		c.want(err, nil)
		if len(servers) != 1 || !slices.Equal(servers[0].URLs, []string{TURNURL}) {
			c.Fatalf("got servers %v, want only %s", servers, TURNURL)
		}
		s := servers[0]
		name, expires, ok := credential.Parse(s.Username)
		if left := time.Until(expires); !ok || left < 50*time.Minute || left > time.Hour+time.Minute || strings.Contains(name, c.address) {
			c.Fatalf("got username %q", s.Username)
		}
		if s.Credential != credential.Password(TURNSecret, s.Username) {
			c.Fatal("the password is not made from the secret")
		}
		return name
	}
	if first, again, other := user(c), user(c), user(c.at(newAddress())); first != again || first == other {
		c.Fatalf("one address got users %s and %s, and another %s", first, again, other)
	}
}
