// Package link turns an invitation into an ordered, reliable, authenticated connection.
//
// A host calls [Invite] and [Invitation.Accept]; a guest calls [Join]. Each gets a [Conn], which
// outlives cuts and changes of address. All logic is here, in plain Go; a [Transport] supplies
// WebRTC. docs/pairing.md specifies what goes over the wire.
//
// The signaling server learns who talks to whom and when, and the number and sizes of the set-up
// messages. The peer learns this side's addresses, unless [Config.RelayOnly] is set.
package link

import (
	"cmp"
	"time"

	"github.com/blindmatch/blindmatch/internal/mailbox/client"
)

// MaxTries is the number of wrong codes that ends an invitation.
const MaxTries = 3

// Config says how to reach a partner.
type Config struct {
	Mailbox   *client.Client
	Transport Transport
	// RelayOnly sends everything through a TURN relay, which hides this side's address from the peer.
	RelayOnly bool
	// Notify, if set, is told what happens. It may be called from several goroutines at once, and
	// must not block.
	Notify func(Event)
	// Timeouts is for tests.
	Timeouts Timeouts
}

// Timeouts bound each wait. A zero field has its default.
type Timeouts struct {
	Server  time.Duration // for the signaling server or the slot to appear, when inviting or joining: 3 s
	Pair    time.Duration // for the peer's part of the key exchange: 30 s
	Connect time.Duration // for a route: 20 s
	Resume  time.Duration // for a broken connection to come back: 40 s
	Close   time.Duration // for the final acknowledgement, while nothing else is acknowledged: 10 s
	Retry   time.Duration // between tries at the signaling server: 1 s
}

func (c Config) withDefaults() Config {
	t := c.Timeouts
	c.Timeouts = Timeouts{
		Server:  cmp.Or(t.Server, 3*time.Second),
		Pair:    cmp.Or(t.Pair, 30*time.Second),
		Connect: cmp.Or(t.Connect, 20*time.Second),
		Resume:  cmp.Or(t.Resume, 40*time.Second),
		Close:   cmp.Or(t.Close, 10*time.Second),
		Retry:   cmp.Or(t.Retry, time.Second),
	}
	if c.Notify == nil {
		c.Notify = func(Event) {}
	}
	return c
}

// An Event is news for the user that needs no action from the program.
type Event struct {
	Kind    EventKind
	Tries   int   // for WrongCode: how many of [MaxTries] are spent
	Relayed bool  // for Connected and Reconnected
	Err     error // for GuestFailed
}

// An EventKind names an [Event].
type EventKind string

// The kinds of event.
const (
	WrongCode            EventKind = "wrong-code"   // host only
	Connecting           EventKind = "connecting"   // the code is proved; looking for a route
	GuestFailed          EventKind = "guest-failed" // host only; the invitation stays open
	Connected            EventKind = "connected"
	Reconnecting         EventKind = "reconnecting"
	Reconnected          EventKind = "reconnected"
	SignalingUnreachable EventKind = "signaling-unreachable" // host only, while waiting; it keeps trying
	SignalingRestored    EventKind = "signaling-restored"
)
