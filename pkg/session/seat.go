package session

import (
	"context"
	"errors"
	"io"
	"sync"
)

// A guest is a visitor who has accepted the terms.
type guest struct {
	*peer
	acceptance acceptFrame
}

// gather fills every seat. It returns the guests seated so far even when it fails.
func (h *Host) gather(ctx context.Context, seats []Seat) ([]*guest, error) {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	guests := make([]*guest, len(seats))
	var wg sync.WaitGroup
	for i, seat := range seats {
		wg.Go(func() {
			g, err := h.fill(ctx, seat, firstGuest+i)
			if err != nil {
				fail(err)
				return
			}
			guests[i] = g
			context.AfterFunc(g.alive, func() { fail(context.Cause(g.alive)) })
			h.events.notice(EventJoined, g.party, "%s has accepted the terms.", partyName(g.party, h.terms.Parties))
		})
	}
	wg.Wait()
	return guests, context.Cause(ctx)
}

// fill shows the terms to each visitor of a seat until one accepts or declines. Visitors are served
// side by side, so one that only looks, such as a mail scanner, blocks nobody.
func (h *Host) fill(outer context.Context, seat Seat, party int) (*guest, error) {
	ctx, settle := context.WithCancelCause(outer)
	errTaken := partyError(CodeTaken, hostParty, h.terms.Parties, nil)
	var seated *guest
	var mu sync.Mutex
	var visits sync.WaitGroup

	visit := func(conn Conn) {
		g := &guest{peer: newPeer(conn, party, h.terms.Parties)}
		err := h.propose(ctx, g)
		mu.Lock()
		if err == nil && ctx.Err() == nil {
			seated = g
			settle(errTaken)
			mu.Unlock()
			return
		}
		mu.Unlock()

		var known *Error
		if err = g.explain(err); ctx.Err() == nil && errors.As(err, &known) && known.Code == CodeLeft {
			h.events.notice(EventLeft, party, "%s left without answering. The invitation is still open.", partyName(party, h.terms.Parties))
			h.parting.Go(g.close)
			return
		}
		settle(err)
		reason := abortFor(outer, context.Cause(ctx), hostParty)
		h.parting.Go(func() { g.abort(reason) })
	}

	for ctx.Err() == nil {
		conn, err := seat.Accept(ctx)
		switch {
		case err == nil:
			visits.Go(func() { visit(conn) })
		case errors.Is(err, io.EOF):
			visits.Wait()
			settle(partyError(CodeLeft, party, h.terms.Parties, nil))
		default:
			settle(err)
		}
	}
	settle(nil)
	h.parting.Go(func() { _ = seat.Close() }) // an invitation that cannot be withdrawn expires
	visits.Wait()
	if seated == nil {
		return nil, context.Cause(ctx)
	}
	return seated, nil
}

// propose sends the terms, and waits for the visitor's acceptance.
func (h *Host) propose(ctx context.Context, g *guest) error {
	if err := g.greet(ctx); err != nil {
		return err
	}
	if err := g.sendJSON(ctx, kindOffer, offerFrame{h.terms, g.party}); err != nil {
		return err
	}
	h.events.notice(EventOpened, g.party, "%s is reading the terms.", partyName(g.party, h.terms.Parties))
	if err := g.recvJSON(ctx, kindAccept, &g.acceptance); err != nil {
		return err
	}
	if err := g.acceptance.check(h.terms); err != nil {
		return g.violation(err)
	}
	return nil
}
