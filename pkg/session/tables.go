package session

import (
	"context"
	"slices"

	"github.com/blindmatch/blindmatch/pkg/eqproto"
	"github.com/blindmatch/blindmatch/pkg/psi"
	"github.com/blindmatch/blindmatch/pkg/records"
)

// A tablesEngine matches with the paper's walk. The host is Alice, and a position is the index of
// a matched hash.
type tablesEngine struct {
	*matcher
	report *TablesReport
}

// width is the hash width for lists of the given sizes.
func (t Terms) width(hostRows, guestRows int) int {
	if t.Bits != 0 {
		return t.Bits
	}
	return eqproto.SafeWidth(hostRows, guestRows, t.exchanges())
}

func (*tablesEngine) leader() int { return hostParty }

// params has one width and hash key for all guests, so that keys which tie for one tie for all.
func (e *tablesEngine) params(p *peer) eqproto.Params {
	e.report.Bits = e.terms.width(e.start.Rows[hostParty], slices.Max(e.start.Rows[firstGuest:]))
	params := eqproto.Params{
		Width: e.report.Bits, HashKey: [32]byte(e.derive("hash key", e.rule)),
		AliceCount: e.size(hostParty), BobCount: e.size(max(e.self, p.party)), Progress: e.progress(p),
	}
	if e.terms.Walk == Search {
		params.Walk = eqproto.Search
	}
	return params
}

func (e *tablesEngine) lead(ctx context.Context, p *peer, keys []records.Key) ([]psi.Hit, error) {
	key := e.ahead.key
	if err := p.Send(ctx, key.public); err != nil {
		return nil, err
	}
	groups, err := e.tally(eqproto.MatchAlice(ctx, p, key.PrivateKey, e.params(p), keys, key.stock))
	var hits []psi.Hit
	for position, group := range groups {
		for _, index := range group {
			hits = append(hits, psi.Hit{Index: uint32(index), Position: uint32(position)})
		}
	}
	return hits, p.engineError(err, eqproto.ErrProtocol)
}

func (e *tablesEngine) follow(ctx context.Context, p *peer, list *keyList) (func(int) []int, error) {
	if err := e.takeTurn(ctx, p); err != nil {
		return nil, err
	}
	key, err := e.terms.Scheme.recvKey(ctx, p)
	if err != nil {
		return nil, err
	}
	groups, err := e.tally(eqproto.MatchBob(ctx, p, key, e.params(p), list.keys))
	return func(position int) []int {
		if position < len(groups) {
			return groups[position]
		}
		return nil
	}, p.engineError(err, eqproto.ErrProtocol)
}

func (e *tablesEngine) tally(result *eqproto.Result, err error) ([][]int, error) {
	if err != nil {
		return nil, err
	}
	e.report.Comparisons += result.Comparisons
	e.report.Rounds += result.Rounds
	e.report.Sent += result.Tables
	e.report.Built += result.Built
	return result.Groups, nil
}
