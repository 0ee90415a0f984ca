package session

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/blindmatch/blindmatch/pkg/psi"
	"github.com/blindmatch/blindmatch/pkg/records"
)

// A listEngine finds the keys that two parties share under one rule. One side leads: it learns
// which of its keys match, and for each a position by which the follower can find its own.
type listEngine interface {
	// leader is the party that leads. With several guests it is the host.
	leader() int

	lead(ctx context.Context, p *peer, keys []records.Key) ([]psi.Hit, error)

	// follow returns a function that gives the indexes of the keys at a position, if there are any.
	follow(ctx context.Context, p *peer, list *keyList) (func(position int) []int, error)
}

// A matcher runs the rules in order, each on the rows still unmatched.
type matcher struct {
	*run
	engine listEngine

	rule    int      // the one being run
	matches int      // match ids given out so far
	idOf    []uint32 // by row: its match id, or 0
	ruleOf  []uint8  // by row

	// linked holds, for each peer, the pseudonyms of its rows that earlier rules matched.
	linked []map[uint32]bool

	workDone int // in keys, for progress
}

func (r *run) match(ctx context.Context, result *Result) error {
	m := &matcher{run: r, idOf: make([]uint32, r.input.rows()), ruleOf: make([]uint8, r.input.rows())}
	for range r.peers {
		m.linked = append(m.linked, map[uint32]bool{})
	}
	if r.terms.walks() {
		result.Report.Tables = &TablesReport{}
		m.engine = &tablesEngine{m, result.Report.Tables}
	} else {
		m.engine = &dhEngine{matcher: m}
	}
	if r.terms.countsOnly() {
		return m.count(ctx, &result.Report)
	}

	matched := 0
	for rule, runs := range r.start.Runs {
		if !runs {
			continue
		}
		m.rule = rule
		keys, rows, err := m.runRule(ctx)
		if err != nil {
			return err
		}
		if r.terms.learnsRows(r.self) {
			result.Report.Rules[rule].Keys, result.Report.Rules[rule].Matched = &keys, &rows
			matched += rows
		}
	}
	if !r.terms.learnsRows(r.self) {
		return nil
	}
	result.Report.Matched = &matched
	result.Matches = &records.Result{Table: r.input.table, Rules: r.terms.Rules, Matches: make([]records.Match, 0, matched)}
	for row, id := range m.idOf {
		if id != 0 {
			result.Matches.Matches = append(result.Matches.Matches, records.Match{ID: int(id), Rule: int(m.ruleOf[row]), Row: row})
		}
	}
	return m.share(ctx, result.Matches)
}

// size is the length to which a party pads its list. It uses only what every party knows: each
// match has set aside at least one row, but how many more must stay hidden.
func (m *matcher) size(party int) int {
	if !m.terms.learnsRows(firstGuest) {
		return m.start.Rows[party]
	}
	return max(m.start.Rows[party]-m.matches, 0)
}

// shortest is the least size of any party, which bounds a rule's matches.
func (m *matcher) shortest() int {
	least := m.size(hostParty)
	for party := range m.start.Rows {
		least = min(least, m.size(party))
	}
	return least
}

// exchanges is how many two-party exchanges share the run's chance of a false match.
func (t Terms) exchanges() int { return len(t.Rules) * (t.Parties - 1) }

// runRule returns how many keys, and how many of this side's rows, the rule matched.
func (m *matcher) runRule(ctx context.Context) (keys, rows int, err error) {
	if m.shortest() == 0 {
		return 0, 0, nil
	}
	m.progress(m.peers[0])(0, 1)
	list, err := m.keys(ctx)
	if err != nil {
		return 0, 0, err
	}
	// ids numbers this rule's matches from 1, by key, alike on every side.
	ids := make([]uint32, len(list.keys))
	if m.engine.leader() == m.self {
		keys, err = m.lead(ctx, list, ids)
	} else {
		keys, err = m.follow(ctx, list, ids)
	}
	if err != nil {
		return 0, 0, err
	}
	for key, id := range ids {
		if id == 0 {
			continue
		}
		for _, row := range list.rowsOf(key) {
			m.idOf[row], m.ruleOf[row] = uint32(m.matches)+id, uint8(m.rule)
			rows++
		}
	}
	for _, p := range m.peers {
		m.workDone += m.work(p)
	}
	m.matches += keys
	return keys, rows, nil
}

func (m *matcher) keys(ctx context.Context) (*keyList, error) {
	list := m.ahead.list
	if m.ahead.list = nil; list != nil && m.rule == 0 {
		return list, nil
	}
	return readKeys(ctx, m.input.bindings[m.rule], m.idOf)
}

// lead narrows the list peer by peer, numbers what is left and, if the terms allow, tells each peer.
func (m *matcher) lead(ctx context.Context, list *keyList, ids []uint32) (int, error) {
	hits := make([][]psi.Hit, len(m.peers))
	keys := list.keys
	var origin []uint32 // where each of keys is in the list; nil while they are the same
	for i, p := range m.peers {
		err := m.takeTurn(ctx, p)
		if err != nil {
			return 0, err
		}
		if hits[i], err = m.engine.lead(ctx, p, keys); err != nil {
			return 0, err
		}
		hits[i] = slices.DeleteFunc(hits[i], func(h psi.Hit) bool { return m.linked[i][h.Label] })
		if origin != nil {
			for j, h := range hits[i] {
				hits[i][j].Index = origin[h.Index]
			}
		}
		if i < len(m.peers)-1 {
			keys, origin = narrow(list, hits[i])
		}
	}

	// The last peer's positions are in an order that is fresh for the run and follows no file.
	last := hits[len(hits)-1]
	slices.SortFunc(last, func(a, b psi.Hit) int { return cmp.Compare(a.Position, b.Position) })
	matches := 0
	for j, h := range last {
		if ids[h.Index] != 0 {
			continue
		}
		if j == 0 || h.Position != last[j-1].Position {
			matches++
		}
		ids[h.Index] = uint32(matches)
	}

	for i, p := range m.peers {
		positions := make([]uint32, matches)
		for _, h := range hits[i] {
			if id := ids[h.Index]; id != 0 {
				if positions[id-1] = h.Position; m.terms.labelsRows() {
					m.linked[i][h.Label] = true
				}
			}
		}
		if m.terms.learnsRows(p.party) {
			if err := p.sendLong(ctx, kindPositions, encodePositions(positions)); err != nil {
				return 0, err
			}
		}
	}
	return matches, nil
}

// narrow gives the distinct keys that were hit, and where each is in the list.
func narrow(list *keyList, hits []psi.Hit) (keys []records.Key, origin []uint32) {
	origin = make([]uint32, len(hits))
	for i, h := range hits {
		origin[i] = h.Index
	}
	slices.Sort(origin)
	origin = slices.Compact(origin)
	for _, index := range origin {
		keys = append(keys, list.keys[index])
	}
	return keys, origin
}

func (m *matcher) follow(ctx context.Context, list *keyList, ids []uint32) (int, error) {
	p := m.peers[0]
	keysAt, err := m.engine.follow(ctx, p, list)
	if err != nil || !m.terms.learnsRows(m.self) {
		return 0, err
	}
	body, err := p.recvLong(ctx, kindPositions, m.shortest()*binary.MaxVarintLen32)
	if err != nil {
		return 0, err
	}
	positions, err := parsePositions(body)
	if err != nil {
		return 0, p.violation(err)
	}
	if len(positions) > m.shortest() {
		return 0, p.violation(errors.New("more matches than rows"))
	}
	for i, position := range positions {
		keys := keysAt(int(position))
		if len(keys) == 0 || ids[keys[0]] != 0 {
			return 0, p.violation(errors.New("a match that cannot be"))
		}
		for _, key := range keys {
			ids[key] = uint32(i + 1)
		}
	}
	return len(positions), nil
}

func (m *matcher) work(p *peer) int { return m.size(m.self) + m.size(p.party) }

// progress returns the callback for the current rule's exchange with p. It supposes that the rules
// to come cost as much as this one, which they never exceed.
func (m *matcher) progress(p *peer) func(done, total int) {
	before, round := m.workDone, 0
	for _, other := range m.peers {
		if round += m.work(other); other.party < p.party {
			before += m.work(other)
		}
	}
	number, count := 0, 0
	for rule, runs := range m.start.Runs {
		if runs {
			if count++; rule <= m.rule {
				number++
			}
		}
	}
	text := "Matching"
	if count > 1 {
		text += fmt.Sprintf(", rule %d of %d", number, count)
	}
	if len(m.peers) > 1 {
		text += fmt.Sprintf(", with guest %d", p.party)
	}
	work, whole := float64(m.work(p)), float64(max(m.workDone+round*(count-number+1), 1))
	return func(done, total int) {
		m.events.progress(StageMatching, (float64(before)+work*float64(done)/float64(max(total, 1)))/whole, text)
	}
}
