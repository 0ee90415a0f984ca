package session

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"
)

// A run is one party's state from the moment that it is committed.
type run struct {
	terms      Terms
	self       int
	input      *boundInput
	events     *reporter
	peers      []*peer // the guests in order, or the host alone
	start      startFrame
	guestShare []string
	ahead      workAhead // the host's
}

func (r *run) hosts() bool { return r.self == hostParty }

// do calls begin, which settles r.start, and then takes the run to its end. A result comes only
// once the parties have confirmed the same transcript.
func (r *run) do(outer context.Context, begin func(context.Context) error) (*Result, error) {
	ctx, cancel := context.WithCancelCause(outer)
	defer cancel(nil)
	for _, p := range r.peers {
		defer context.AfterFunc(p.alive, func() { cancel(context.Cause(p.alive)) })()
	}

	result, err := r.play(ctx, begin)
	if err != nil {
		if ctx.Err() != nil {
			err = context.Cause(ctx)
		}
		return nil, r.fail(outer, err)
	}
	r.each((*peer).close)
	r.events.progress(StageDone, 1, "Done")
	return result, nil
}

func (r *run) play(ctx context.Context, begin func(context.Context) error) (*Result, error) {
	if err := begin(ctx); err != nil {
		return nil, err
	}
	began := time.Now()
	r.events.notice(EventStarted, r.self, "%s", r.finalTerms())
	result := &Result{Report: r.newReport()}
	task := r.match
	if r.terms.Task == Compare {
		task = r.compare
	}
	err := task(ctx, result)
	if err != nil {
		return nil, err
	}
	transcript, err := r.confirm(ctx)
	if err != nil {
		return nil, err
	}
	result.Report.finish(r.peers, transcript, began)
	return result, nil
}

// fail tells every peer why the run has ended, and returns the best account of it.
func (r *run) fail(ctx context.Context, err error) error {
	for _, p := range r.peers {
		err = p.explain(err)
	}
	reason := abortFor(ctx, err, r.self)
	r.each(func(p *peer) { p.abort(reason) })
	return err
}

func (r *run) each(f func(*peer)) {
	var wg sync.WaitGroup
	for _, p := range r.peers {
		wg.Go(func() { f(p) })
	}
	wg.Wait()
}

// finalTerms words what the acceptances added to the terms.
func (r *run) finalTerms() string {
	text := []string{"Everyone has accepted."}
	for party, rows := range r.start.Rows {
		if party != r.self {
			text = append(text, fmt.Sprintf("Rows in %s's file: %d.", partyName(party, r.terms.Parties), rows))
		}
	}
	for i, runs := range r.start.Runs {
		if !runs {
			text = append(text, fmt.Sprintf("The rule %s is dropped: a guest's file has no column for it.", r.terms.Rules[i].Label()))
		}
	}
	if len(r.guestShare) > 0 {
		text = append(text, fmt.Sprintf("The guest shares its %s for matched rows.", columnList(r.guestShare)))
	}
	return strings.Join(text, " ")
}

// confirm ends the run. Each guest sends the hash of its connection's frames, and the host answers
// with those of all connections. The run's transcript hash is the hash of that answer.
func (r *run) confirm(ctx context.Context) ([]byte, error) {
	errDiffers := errors.New("its transcript differs from ours")
	var all []byte
	if r.hosts() {
		for _, p := range r.peers {
			ours := p.transcript()
			theirs, err := p.recv(ctx, kindDone)
			if err != nil {
				return nil, err
			}
			if !bytes.Equal(ours, theirs) {
				return nil, p.violation(errDiffers)
			}
			all = append(all, ours...)
		}
		// The host's result is whole by now. A guest who misses this frame reports that itself.
		r.each(func(p *peer) { _ = p.send(ctx, kindDone, all) })
	} else {
		host := r.peers[0]
		ours := host.transcript()
		err := host.send(ctx, kindDone, ours)
		if err != nil {
			return nil, err
		}
		if all, err = host.recv(ctx, kindDone); err != nil {
			return nil, err
		}
		if len(all) != (r.terms.Parties-1)*sha256.Size || !bytes.HasPrefix(all[(r.self-1)*sha256.Size:], ours) {
			return nil, host.violation(errDiffers)
		}
	}
	sum := sha256.Sum256(all)
	return sum[:], nil
}

// derive gives the run's public value for a purpose and a rule.
func (r *run) derive(purpose string, rule int) []byte {
	sum := sha256.Sum256(slices.Concat([]byte("blindmatch/1/"+purpose), []byte{byte(rule)}, r.start.Nonce))
	return sum[:]
}

// takeTurn lets the host meet one guest at a time, so that the others send nothing meanwhile and
// can be seen to drop out.
func (r *run) takeTurn(ctx context.Context, p *peer) error {
	switch {
	case !r.terms.narrows():
		return nil
	case r.hosts():
		return p.send(ctx, kindTurn, nil)
	}
	r.events.progress(StageWaiting, 0, "Waiting for the other guests")
	_, err := p.recv(ctx, kindTurn)
	return err
}
