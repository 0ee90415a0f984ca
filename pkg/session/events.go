package session

import (
	"fmt"
	"strings"
	"sync"
)

// Options adjust one party's run. The zero value is ready to use.
type Options struct {
	// OnEvent is told how the run goes. Calls do not overlap, and must return promptly.
	OnEvent func(Event)

	// Prepared gives a host tables built ahead of time.
	Prepared *Prepared
}

// An EventKind says what an Event reports.
type EventKind string

// The kinds of event.
const (
	EventOpened   EventKind = "opened"   // to the host: a visitor is reading the terms
	EventLeft     EventKind = "left"     // to the host: the visitor went, and the invitation stays open
	EventJoined   EventKind = "joined"   // to the host: a guest accepted
	EventStarted  EventKind = "started"  // everyone has accepted; Text gives the final terms
	EventProgress EventKind = "progress" // Stage and Fraction are set
)

// A Stage is a part of a run.
type Stage string

// The stages.
const (
	StagePreparing Stage = "preparing" // building tables for a file, in [Prepare]
	StageWaiting   Stage = "waiting"   // for other parties
	StageMatching  Stage = "matching"
	StageComparing Stage = "comparing"
	StageSharing   Stage = "sharing"
	StageDone      Stage = "done"
)

// An Event reports on a run. It holds no record.
type Event struct {
	Kind EventKind `json:"kind"`

	// Party is the guest concerned, or for started and progress, the party that reports.
	Party int `json:"party"`

	Stage Stage `json:"stage,omitempty"`

	// Fraction is how much of the whole run is done, from 0 to 1. It never falls.
	Fraction float64 `json:"fraction"`

	// Text says the same in words, and is safe to print.
	Text string `json:"text"`
}

// A reporter delivers one party's events, one at a time.
type reporter struct {
	mu       sync.Mutex
	onEvent  func(Event)
	self     int
	fraction float64
}

func (r *reporter) emit(e Event) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.fraction = min(max(r.fraction, e.Fraction), 1)
	if e.Fraction = r.fraction; r.onEvent != nil {
		r.onEvent(e)
	}
}

func (r *reporter) notice(kind EventKind, party int, format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	r.emit(Event{Kind: kind, Party: party, Text: strings.ToUpper(text[:1]) + text[1:]})
}

func (r *reporter) progress(stage Stage, fraction float64, text string) {
	r.emit(Event{Kind: EventProgress, Party: r.self, Stage: stage, Fraction: fraction, Text: text})
}
