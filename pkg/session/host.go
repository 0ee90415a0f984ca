package session

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/blindmatch/blindmatch/pkg/records"
)

// A Host is the party that sets the terms and invites the others. It runs once.
type Host struct {
	terms    Terms
	input    *boundInput
	review   *Review
	prepared *Prepared
	events   *reporter
	ran      atomic.Bool

	// parting holds the closing of seats and of visitors, which need not delay the run.
	parting sync.WaitGroup
}

// NewHost checks the terms and the input, so that nobody is invited to a run that cannot start.
func NewHost(ctx context.Context, terms Terms, in Input, opts Options) (*Host, error) {
	input, err := bindHost(terms, in)
	if err != nil {
		return nil, err
	}
	h := &Host{terms: input.terms, input: input, prepared: opts.Prepared, events: &reporter{onEvent: opts.OnEvent}}
	if h.review, err = input.review(ctx); err != nil {
		return nil, err
	}
	if h.prepared != nil {
		if err := h.prepared.check(ctx, input); err != nil {
			return nil, err
		}
	}
	return h, nil
}

// Terms returns the complete terms, as the guests will see them.
func (h *Host) Terms() Terms { return h.terms }

// Review says how the host's input meets the terms.
func (h *Host) Review() *Review { return h.review }

// Run waits for a guest to accept at each seat, and then runs. While it waits, it does the work
// that needs no guest. It closes the seats and their connections before it returns.
func (h *Host) Run(ctx context.Context, seats ...Seat) (*Result, error) {
	if h.ran.Swap(true) || len(seats) != h.terms.Parties-1 {
		for _, seat := range seats {
			_ = seat.Close()
		}
		return nil, fmt.Errorf("session: a host runs once, and these terms need %d seats", h.terms.Parties-1)
	}
	defer h.parting.Wait()

	r := &run{terms: h.terms, input: h.input, events: h.events, start: startFrame{Nonce: newNonce()}}
	ahead := startAhead(ctx, r, h.prepared)
	defer ahead.drop()

	guests, err := h.gather(ctx, seats)
	for _, g := range guests {
		if g != nil {
			r.peers = append(r.peers, g.peer)
		}
	}
	if err != nil {
		return nil, r.fail(ctx, err)
	}
	return r.do(ctx, func(ctx context.Context) error {
		if r.ahead, err = ahead.collect(ctx); err != nil {
			return err
		}
		return h.begin(ctx, r, guests)
	})
}

// begin settles the final terms from the guests' acceptances, and sends them.
func (h *Host) begin(ctx context.Context, r *run, guests []*guest) error {
	if h.terms.Task == Match {
		r.start.Rows, r.start.Runs = []int{h.input.rows()}, h.input.serves()
		for _, g := range guests {
			r.start.Rows = append(r.start.Rows, g.acceptance.Rows)
			for i, serves := range g.acceptance.Serves {
				r.start.Runs[i] = r.start.Runs[i] && serves
			}
		}
		if !slices.Contains(r.start.Runs, true) {
			return badInput("each rule needs a column that some guest's file lacks; choose rules on columns that everyone has")
		}
		r.guestShare = guests[0].acceptance.Share
	}
	if h.prepared != nil {
		if err := h.prepared.spend(); err != nil {
			return err
		}
	}
	for _, p := range r.peers {
		if err := p.sendJSON(ctx, kindStart, r.start); err != nil {
			return err
		}
	}
	return nil
}

func (a acceptFrame) check(terms Terms) error {
	switch {
	case len(a.Nonce) != nonceSize || len(a.Serves) != len(terms.Rules):
		return errors.New("an acceptance that does not fit the terms")
	case a.Rows < 0 || a.Rows > records.MaxRows || terms.Task == Compare && a.Rows != 0:
		return fmt.Errorf("a list of %d rows", a.Rows)
	case terms.Task == Match && !slices.Contains(a.Serves, true):
		return errors.New("an acceptance that serves no rule")
	}
	return terms.checkGuestShare(a.Share)
}

func newNonce() []byte {
	nonce := make([]byte, nonceSize)
	rand.Read(nonce)
	return nonce
}
