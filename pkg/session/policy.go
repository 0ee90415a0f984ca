package session

import (
	"fmt"
	"strconv"
	"strings"
)

// The run and the consent text both take their decisions from the predicates below, so the text
// cannot promise one thing while the run does another. They expect complete terms.

// learnsRows reports whether a party finds out which of its rows match.
func (t Terms) learnsRows(party int) bool {
	return t.Reveal == RevealBoth || t.Reveal == RevealHost && party == hostParty
}

// countsOnly reports whether the result is the number of shared keys and nothing else.
func (t Terms) countsOnly() bool { return t.Reveal == RevealCount }

// labelsRows reports whether guests attach a pseudonym to each row. A guest who learns no matches
// cannot set its matched rows aside between rules, so the host does that for it.
func (t Terms) labelsRows() bool { return t.Reveal == RevealHost && len(t.Rules) > 1 }

// narrows reports whether the host meets several guests, one after another.
func (t Terms) narrows() bool { return t.Parties > 2 }

// walks reports whether lists are matched by comparing the order of their hashes.
func (t Terms) walks() bool { return t.Engine == Tables }

// showsOrder reports whether a comparison tells which value is greater.
func (t Terms) showsOrder() bool { return t.Ask == AskOrder }

// A Disclosure is one sentence or two of what agreeing to the terms gives away.
type Disclosure struct {
	About Subject `json:"about"`
	Text  string  `json:"text"` // safe to print
}

// A Subject says whose knowledge a Disclosure describes.
type Subject string

// The subjects.
const (
	AboutHost    Subject = "host"
	AboutGuest   Subject = "guest"
	AboutOthers  Subject = "others"  // what stays hidden, and from whom
	AboutWarning Subject = "warning" // a limit of the promise
)

type disclosures []Disclosure

func (d *disclosures) add(about Subject, format string, args ...any) {
	*d = append(*d, Disclosure{about, fmt.Sprintf(format, args...)})
}

// Disclosure says who learns what under the terms. It is nil for terms that Complete refuses.
func (t Terms) Disclosure() []Disclosure {
	return t.disclose(nil)
}

// disclose also covers the columns that the guest has chosen to share.
func (t Terms) disclose(guestShare []string) []Disclosure {
	t, err := t.Complete()
	if err != nil {
		return nil
	}
	var d disclosures
	if t.Task == Match {
		t.discloseToHost(&d, guestShare)
		t.discloseToGuest(&d)
		t.discloseListLimits(&d)
	} else {
		t.discloseValue(&d)
	}
	const onlookers = "The server that introduces the parties, a relay and the network see addresses, times and amounts of traffic. They cannot read the terms or the data"
	switch {
	case t.Task == Compare || t.countsOnly():
		d.add(AboutOthers, "%s, or tell the result. The amounts show what kind of run it is, and how large.", onlookers)
	case t.learnsRows(firstGuest):
		d.add(AboutOthers, "%s. From the amounts they can estimate the row counts and the number of matches, but not which rows match.", onlookers)
	default:
		d.add(AboutOthers, "%s, or tell the result. From the amounts they can estimate the row counts.", onlookers)
	}
	return d
}

func (t Terms) aGuest() string {
	if t.narrows() {
		return "Each guest"
	}
	return "The guest"
}

const countSentence = "%s learns how many distinct keys the two lists share, but not which."

func (t Terms) discloseToHost(d *disclosures, guestShare []string) {
	if t.countsOnly() {
		d.add(AboutHost, countSentence, "The host")
	} else {
		t.discloseRows(d, AboutHost, "The host")
	}
	if t.narrows() {
		d.add(AboutHost, "On the way, for each rule, the host learns which of its rows guest 1 holds, then which of those guest 2 holds, and so on: also rows that are not in the final result.")
	}
	if t.labelsRows() {
		d.add(AboutHost, "For each key that matches, the host also learns how many of the guest's rows have it, and sees when the same guest row matches under several rules. That is how it keeps a row from being linked again by a later rule.")
	}
	d.add(AboutHost, "The host learns how many rows %s's file has, and which of the rules it has columns for.", strings.ToLower(t.aGuest()))
	if len(guestShare) > 0 {
		d.add(AboutHost, "For matched rows only, the host receives the guest's %s.", columnList(guestShare))
	}
}

func (t Terms) discloseToGuest(d *disclosures) {
	switch {
	case t.countsOnly():
		d.add(AboutGuest, countSentence, t.aGuest())
	case t.learnsRows(firstGuest):
		t.discloseRows(d, AboutGuest, t.aGuest())
	default:
		d.add(AboutGuest, "%s learns no matches, and is not told how many there are.", t.aGuest())
	}
	if !t.narrows() {
		d.add(AboutGuest, "The guest learns how many rows the host's file has.")
	} else {
		d.add(AboutGuest, "Each guest learns how many rows every file has and which rules some file has no columns for.")
		if t.walks() {
			d.add(AboutGuest, "On the way, each guest learns which of its rows the host and all guests before it hold: also rows that are not in the final result.")
		}
	}
	d.add(AboutGuest, "Whoever has the invitation sees these terms, with the column names and types in them. Rules that were proposed from the host's file can hint at what it is like.")
	if len(t.Share) > 0 {
		d.add(AboutGuest, "For matched rows only, %s receives the host's %s.", strings.ToLower(t.aGuest()), columnList(t.Share))
	}
}

func (t Terms) discloseRows(d *disclosures, about Subject, who string) {
	holder := "the other side holds"
	if t.narrows() {
		holder = "every party holds"
	}
	d.add(about, "%s learns which of its own rows %s too, and under which rule they match.", who, holder)
}

func (t Terms) discloseListLimits(d *disclosures) {
	if t.walks() {
		d.add(AboutWarning, "The tables engine also shows each side how the two lists interleave once their keys are scrambled and sorted. Either side can then scramble a guessed key and often rule out that the other holds it: for lists of like size, a quarter of all guesses if they share nothing, half if they share 60%%, and more beyond that. A side with a much longer list can rule out nearly all, and so may work out the other's keys. The dh engine has no such leak.")
	} else {
		d.add(AboutOthers, "Nothing else about the rows is shown. Lists are padded, so blank and repeated keys among the rows that do not match stay hidden too.")
	}
	if t.Bits != 0 {
		d.add(AboutWarning, "Keys are cut to %d bits, so different records can match by chance: expect the product of the two row counts, divided by 2^%[1]d, false matches for each rule.", t.Bits)
	}
	if t.countsOnly() {
		d.add(AboutWarning, "A count can still point at rows: a list of one row, or a count of none or all, tells which match.")
	}
	d.add(AboutWarning, "This holds while every party follows the protocol. Nothing checks that a partner's rows are real: it can list anyone it wants to ask about.")
}

func (t Terms) discloseValue(d *disclosures) {
	learns := "whether the two values are equal. If they differ, it does not learn which is greater"
	switch {
	case t.Ask == AskSecret:
		learns = "whether the two secrets are the same"
	case t.showsOrder():
		learns = "whether its value is less than, equal to or greater than the other, but not by how much"
	case t.narrows():
		learns = fmt.Sprintf("whether all %d values are equal", t.Parties)
	}
	d.add(AboutHost, "The host learns %s.", learns)
	if t.narrows() {
		d.add(AboutHost, "On the way, the host learns for each guest whether that guest's value equals its own.")
	}
	d.add(AboutGuest, "%s learns %s.", t.aGuest(), learns)
	if t.Ask == AskSecret {
		d.add(AboutWarning, "A partner who lies cannot make the answer \"equal\" without knowing the secret. It can make the answer \"different\", and it gets one guess for each run.")
		return
	}
	d.add(AboutWarning, "This holds while every party follows the protocol. A partner who lies can fake the answer or learn more about a value, so this is no proof of identity. Repeated runs with chosen values narrow a value down.")
}

// columnList quotes names, which escapes whatever could act on a terminal.
func columnList(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(name)
	}
	if len(names) == 1 {
		return "column " + quoted[0]
	}
	return "columns " + strings.Join(quoted, ", ")
}
