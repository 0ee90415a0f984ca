package session

import (
	"context"
	crand "crypto/rand"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/blindmatch/blindmatch/pkg/psi"
	"github.com/blindmatch/blindmatch/pkg/records"
)

// A dhEngine matches with package psi. The leader is its receiver.
type dhEngine struct {
	*matcher
	pseudonyms []uint32 // by row, where the terms label rows
}

// hostMayFollow reports whether the guest could be the one to learn the matches first.
func (t Terms) hostMayFollow() bool {
	return !t.walks() && !t.narrows() && t.learnsRows(firstGuest)
}

// leader gives the lead to the shorter list, since a leader's key costs more work and eight times
// the bytes. Between lists of like size the host follows: it has done that work while waiting.
func (e *dhEngine) leader() int {
	if e.terms.hostMayFollow() && e.size(firstGuest) <= 2*e.size(hostParty) {
		return firstGuest
	}
	return hostParty
}

// domain is the hash-to-group tag of one rule in this run.
func (r *run) domain(rule int) []byte {
	return fmt.Appendf(nil, "blindmatch/1/dh/%x", r.derive("domain", rule)[:16])
}

func (m *matcher) dhParams(p *peer, sender, receiver int) psi.Params {
	return psi.Params{
		Domain: m.domain(m.rule), SenderSize: m.size(sender), ReceiverSize: m.size(receiver),
		Exchanges: m.terms.exchanges(), Labelled: m.terms.labelsRows(), Progress: m.progress(p),
	}
}

func (e *dhEngine) lead(ctx context.Context, p *peer, keys []records.Key) ([]psi.Hit, error) {
	e.ahead.sender = nil
	hits, err := psi.Receive(ctx, p, e.dhParams(p, p.party, e.self), keys)
	return hits, p.engineError(err, psi.ErrProtocol)
}

func (e *dhEngine) follow(ctx context.Context, p *peer, list *keyList) (func(int) []int, error) {
	params := e.dhParams(p, e.self, p.party)
	sender := e.ahead.sender
	if e.ahead.sender = nil; sender == nil || e.rule != 0 {
		keys, labels := list.keys, []uint32(nil)
		if params.Labelled {
			keys, labels = e.label(list)
		}
		var err error
		if sender, err = psi.NewSender(params.Domain, keys, labels, params.SenderSize); err != nil {
			return nil, err
		}
	}
	if e.terms.narrows() {
		working, stop := context.WithCancel(ctx)
		var ahead sync.WaitGroup
		ahead.Go(func() { _ = sender.Prepare(working) }) // Serve does whatever is left
		err := e.takeTurn(ctx, p)
		stop()
		ahead.Wait()
		if err != nil {
			return nil, err
		}
	}
	if err := sender.Serve(ctx, p, params); err != nil {
		return nil, p.engineError(err, psi.ErrProtocol)
	}
	return func(position int) []int {
		if key, ok := sender.Index(position); ok {
			return []int{key}
		}
		return nil
	}, nil
}

// label gives a key and a pseudonym for each row. A row keeps its pseudonym through the run.
func (e *dhEngine) label(list *keyList) (keys []records.Key, labels []uint32) {
	if e.pseudonyms == nil {
		var seed [32]byte
		crand.Read(seed[:])
		for _, n := range rand.New(rand.NewChaCha8(seed)).Perm(e.input.rows()) {
			e.pseudonyms = append(e.pseudonyms, uint32(n))
		}
	}
	keys, labels = make([]records.Key, 0, len(list.rows)), make([]uint32, 0, len(list.rows))
	for i, key := range list.keys {
		first := len(labels)
		for _, row := range list.rowsOf(i) {
			keys, labels = append(keys, key), append(labels, e.pseudonyms[row])
		}
		slices.Sort(labels[first:]) // or their order would be the file's
	}
	return keys, labels
}

// count finds how many keys the two lists share. The host learns it, and tells the guest.
func (m *matcher) count(ctx context.Context, report *Report) error {
	list, err := m.keys(ctx)
	if err != nil {
		return err
	}
	p := m.peers[0]
	params := m.dhParams(p, firstGuest, hostParty)
	var count int
	if m.hosts() {
		if count, err = psi.Count(ctx, p, params, list.keys); err == nil {
			err = p.sendOutcome(ctx, count)
		}
	} else if err = psi.ServeCount(ctx, p, params, list.keys); err == nil {
		count, err = p.recvOutcome(ctx, min(m.shortest(), len(list.keys)))
	}
	if err != nil {
		return p.engineError(err, psi.ErrProtocol)
	}
	report.Matched, report.Rules[0].Keys = &count, &count
	return nil
}
