package session

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync/atomic"

	"github.com/blindmatch/blindmatch/pkg/records"
)

// An Offer is a host's terms, awaiting a guest's answer: Accept, Decline or Close.
type Offer struct {
	host     *peer
	terms    Terms
	party    int
	events   *reporter
	answered atomic.Bool
}

// Join reads the host's terms. It sends nothing but its protocol version. The connection then
// belongs to the offer; if Join fails, it is closed.
func Join(ctx context.Context, conn Conn, opts Options) (*Offer, error) {
	host := newPeer(conn, hostParty, 2)
	offer, err := readOffer(ctx, host)
	if err != nil {
		if err = host.explain(err); ctx.Err() != nil {
			host.close() // a visitor who leaves does not end the invitation
		} else {
			host.abort(abortFor(ctx, err, firstGuest))
		}
		return nil, err
	}
	host.parties.Store(int32(offer.Terms.Parties))
	return &Offer{host: host, terms: offer.Terms, party: offer.Party, events: &reporter{onEvent: opts.OnEvent, self: offer.Party}}, nil
}

func readOffer(ctx context.Context, host *peer) (offer offerFrame, err error) {
	if err := host.greet(ctx); err != nil {
		return offer, err
	}
	if err := host.recvJSON(ctx, kindOffer, &offer); err != nil {
		return offer, err
	}
	if err := offer.check(); err != nil {
		return offer, host.violation(err)
	}
	return offer, nil
}

func (o offerFrame) check() error {
	complete, err := o.Terms.Complete()
	switch {
	case err != nil:
		return err
	case !reflect.DeepEqual(complete, o.Terms) || complete.Task == Match && len(complete.Rules) == 0:
		return errors.New("terms that leave something open")
	case o.Party < firstGuest || o.Party >= complete.Parties:
		return fmt.Errorf("a seat numbered %d", o.Party)
	}
	return nil
}

// Terms returns what the host proposes.
func (o *Offer) Terms() Terms { return o.terms }

// Party returns this guest's number, from 1.
func (o *Offer) Party() int { return o.party }

// Done is closed when the offer can no longer be accepted, as when the host has gone.
func (o *Offer) Done() <-chan struct{} { return o.host.alive.Done() }

// Err says why Done is closed, and is nil until then.
func (o *Offer) Err() error { return context.Cause(o.host.alive) }

// Review says how an input meets the terms. It sends nothing, and may be called again with
// another input. If the table serves no rule, the review comes with the error that Accept would give.
func (o *Offer) Review(ctx context.Context, in Input) (*Review, error) {
	input, err := bind(o.terms, o.party, in)
	if err != nil {
		return nil, err
	}
	review, err := input.review(ctx)
	if err != nil {
		return nil, err
	}
	return review, input.checkServes()
}

// Accept agrees to the terms and runs, then closes the connection. If the input does not fit the
// terms, nothing is sent and the offer stays open for another try.
func (o *Offer) Accept(ctx context.Context, in Input) (*Result, error) {
	input, err := bind(o.terms, o.party, in)
	if err == nil {
		err = input.checkServes()
	}
	if err != nil {
		return nil, err
	}
	if o.answered.Swap(true) {
		return nil, errClosed
	}
	r := &run{terms: o.terms, self: o.party, input: input, events: o.events, peers: []*peer{o.host}, guestShare: input.share}
	return r.do(ctx, func(ctx context.Context) error {
		acceptance := acceptFrame{Nonce: newNonce(), Rows: input.rows(), Serves: input.serves(), Share: input.share}
		if err := o.host.sendJSON(ctx, kindAccept, acceptance); err != nil {
			return err
		}
		if o.terms.narrows() {
			o.events.progress(StageWaiting, 0, "Waiting for the other guests")
		} else {
			o.events.progress(StageWaiting, 0, "Waiting for the host")
		}
		if err := o.host.recvJSON(ctx, kindStart, &r.start); err != nil {
			return err
		}
		if err := r.checkStart(); err != nil {
			return o.host.violation(err)
		}
		return nil
	})
}

// checkStart holds the host's final terms against what this guest accepted.
func (r *run) checkStart() error {
	start, serves := r.start, r.input.serves()
	if len(start.Nonce) != nonceSize || len(start.Runs) != len(serves) {
		return errors.New("a start that does not fit the terms")
	}
	if r.terms.Task == Compare {
		return nil
	}
	if len(start.Rows) != r.terms.Parties || start.Rows[r.self] != r.input.rows() ||
		slices.Min(start.Rows) < 0 || slices.Max(start.Rows) > records.MaxRows {
		return errors.New("wrong row counts")
	}
	for i, runs := range start.Runs {
		if runs != serves[i] && (runs || !r.terms.narrows()) {
			return errors.New("other rules than were accepted")
		}
	}
	return nil
}

// Decline refuses the terms, which ends the host's run, and closes the connection.
func (o *Offer) Decline() {
	if !o.answered.Swap(true) {
		o.host.abort(abort{CodeDeclined, o.party})
	}
}

// Close leaves without answering; the host's invitation stays open. After an answer it does nothing.
func (o *Offer) Close() {
	if !o.answered.Swap(true) {
		o.host.close()
	}
}
