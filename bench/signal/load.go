//go:build !js

package main

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/blindmatch/blindmatch/internal/mailbox"
	"github.com/blindmatch/blindmatch/internal/mailbox/client"
)

// script has the sizes of a pairing's messages, from guest and host in turn: about those of the key
// exchange, an offer, an answer and some candidates.
var script = []int{100, 100, 100, 800, 800, 250, 250, 250, 250, 250}

// A load makes parties. The first error from any of them ends the run.
type load struct {
	url    string
	fail   context.CancelCauseFunc
	serial atomic.Int64
}

// newClient returns a party's client, which has its own address and its own connections.
func (l *load) newClient() (c *client.Client, hangUp func()) {
	n, transport := l.serial.Add(1), &http.Transport{}
	do := mailbox.Doer(&http.Client{Transport: transport})
	c, _ = client.New(l.url, func(ctx context.Context, method, url string, header map[string]string, body []byte) (int, []byte, error) {
		header["X-Forwarded-For"] = fmt.Sprintf("10.%d.%d.%d", n>>16&255, n>>8&255, n&255)
		return do(ctx, method, url, header, body)
	})
	return c, transport.CloseIdleConnections
}

func (l *load) newSlot() string { return fmt.Sprint(100_000_000 + l.serial.Add(1)) }

type waiter struct {
	slot  string
	heard chan []byte
}

// park starts n hosts, who poll until they hear something.
func (l *load) park(ctx context.Context, n int) []waiter {
	var waiters []waiter
	for len(waiters) < n && ctx.Err() == nil {
		w := waiter{l.newSlot(), make(chan []byte, 1)}
		c, hangUp := l.newClient()
		host := c.Host(w.slot)
		if _, err := host.Claim(ctx); err != nil {
			l.fail(fmt.Errorf("host %d: %w (is ulimit -Hn above the number of hosts?)", len(waiters), err))
		}
		go func() {
			defer hangUp()
			if messages, err := host.Recv(ctx); err != nil {
				l.fail(fmt.Errorf("a waiting host: %w", err))
			} else {
				w.heard <- messages[0].Data
			}
		}()
		waiters = append(waiters, w)
	}
	return waiters
}

// wake shows that the hosts were really waiting, by sending each its own slot's name.
func (l *load) wake(ctx context.Context, waiters []waiter) error {
	for _, w := range waiters {
		c, hangUp := l.newClient()
		guest := c.Guest(w.slot)
		_, err := guest.Join(ctx)
		if err := errors.Join(err, guest.Send(ctx, []byte(w.slot))); err != nil {
			return err
		}
		hangUp()
		select {
		case got := <-w.heard:
			if string(got) != w.slot {
				return errors.New("a host heard another's message")
			}
		case <-time.After(20 * time.Second):
			return errors.New("a host did not hear its guest")
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	return nil
}

type timings struct {
	mu                 sync.Mutex
	messages, pairings []time.Duration
}

func (t *timings) add(list *[]time.Duration, since time.Time) {
	took := time.Since(since)
	t.mu.Lock()
	defer t.mu.Unlock()
	*list = append(*list, took)
}

// pairFor begins pairings on a fixed schedule, and times each from when it was due, so that a stall
// cannot hide by holding the load back.
func (l *load) pairFor(ctx context.Context, rate int, d time.Duration) *timings {
	t, start := &timings{}, time.Now()
	var wg sync.WaitGroup
	for due := start; due.Sub(start) < d && ctx.Err() == nil; due = due.Add(time.Second / time.Duration(rate)) {
		time.Sleep(time.Until(due))
		wg.Go(func() {
			if err := l.pair(ctx, t); err != nil {
				l.fail(fmt.Errorf("a pairing: %w", err))
			}
			t.add(&t.pairings, due)
		})
	}
	wg.Wait()
	return t
}

func (l *load) pair(ctx context.Context, t *timings) error {
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
	defer cancel()
	hostClient, hostHangUp := l.newClient()
	defer hostHangUp()
	guestClient, guestHangUp := l.newClient()
	defer guestHangUp()
	slot := l.newSlot()
	host, guest := hostClient.Host(slot), guestClient.Guest(slot)
	_, errClaim := host.Claim(ctx)
	_, errJoin := guest.Join(ctx)
	if err := errors.Join(errClaim, errJoin); err != nil {
		return err
	}
	for i, size := range script {
		data := make([]byte, size)
		rand.Read(data)
		send, recv := func() error { return guest.Send(ctx, data) }, host.Recv
		if i%2 == 1 {
			send, recv = func() error { return host.Send(ctx, 1, data) }, guest.Recv
		}
		start := time.Now()
		g, ctx := errgroup.WithContext(ctx)
		g.Go(send)
		g.Go(func() error {
			got, err := recv(ctx)
			if err == nil && (len(got) != 1 || !bytes.Equal(got[0].Data, data)) {
				err = errors.New("another message arrived than was sent")
			}
			return err
		})
		if err := g.Wait(); err != nil {
			return err
		}
		t.add(&t.messages, start)
	}
	return host.Close(ctx)
}
