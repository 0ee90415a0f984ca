package session

import (
	"encoding/hex"
	"time"

	"github.com/blindmatch/blindmatch/pkg/records"
)

// A Result is what one party has learned from a completed run.
type Result struct {
	Report Report

	// Matches holds this side's matched rows. It is nil where the terms show this side no rows.
	Matches *records.Result
}

// A Verdict compares this side's value with the partner's.
type Verdict string

// The verdicts. Order gives Less, Equal or Greater; the other questions give Equal or Different.
const (
	Equal     Verdict = "equal"
	Different Verdict = "different"
	Less      Verdict = "less"
	Greater   Verdict = "greater"
)

// reversed is the verdict from the partner's view.
func (v Verdict) reversed() Verdict {
	switch v {
	case Less:
		return Greater
	case Greater:
		return Less
	}
	return v
}

// A Report is the record of a run, fit to keep as JSON. It holds no row, key or value.
type Report struct {
	Format  string `json:"format"` // "blindmatch-report"
	Version int    `json:"version"`

	Terms      Terms        `json:"terms"`
	GuestShare []string     `json:"guestShare,omitempty"` // the columns that the guest handed over
	Disclosure []Disclosure `json:"disclosure"`           // what each side learned
	Party      int          `json:"party"`                // whose report this is
	Rows       []int        `json:"rows,omitempty"`       // in each party's file

	// Matched is how many of this side's rows matched, or under RevealCount, how many distinct keys
	// the lists share. It is nil for a side that learns neither.
	Matched *int         `json:"matched,omitempty"`
	Rules   []RuleReport `json:"rules,omitempty"`
	Verdict Verdict      `json:"verdict,omitempty"`

	Tables *TablesReport `json:"tables,omitempty"`

	// Transcript is a hash of every frame of the run, the same for all parties.
	Transcript string `json:"transcript"`

	BytesSent     int64     `json:"bytesSent"`
	BytesReceived int64     `json:"bytesReceived"`
	Started       time.Time `json:"started"`
	Seconds       float64   `json:"seconds"`
}

// A RuleReport counts one rule's matches. A count is nil for a side that does not learn it.
type RuleReport struct {
	Rule    string `json:"rule"`
	Dropped bool   `json:"dropped,omitempty"`
	Keys    *int   `json:"keys,omitempty"`    // distinct keys matched, each with its own match id
	Matched *int   `json:"matched,omitempty"` // this side's rows matched
}

// A TablesReport counts the tables engine's work, over all rules.
type TablesReport struct {
	Bits        int `json:"bits"` // the width of the hashes
	Comparisons int `json:"comparisons"`
	Rounds      int `json:"rounds"`
	Sent        int `json:"sent"`  // tables that the host sent
	Built       int `json:"built"` // of those, the ones that this side built during the run
}

func (r *run) newReport() Report {
	report := Report{
		Format: "blindmatch-report", Version: 1,
		Terms: r.terms, GuestShare: r.guestShare, Disclosure: r.terms.disclose(r.guestShare),
		Party: r.self, Rows: r.start.Rows,
	}
	for i, rule := range r.terms.Rules {
		report.Rules = append(report.Rules, RuleReport{Rule: rule.Label(), Dropped: !r.start.Runs[i]})
	}
	return report
}

func (report *Report) finish(peers []*peer, transcript []byte, began time.Time) {
	report.Transcript = hex.EncodeToString(transcript)
	report.Started, report.Seconds = began.UTC().Truncate(time.Second), time.Since(began).Round(time.Millisecond).Seconds()
	for _, p := range peers {
		report.BytesSent += p.sent.bytes
		report.BytesReceived += p.received.bytes
	}
}
