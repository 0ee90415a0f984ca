package link

import (
	"errors"

	"github.com/blindmatch/blindmatch/internal/pairing"
)

// An Error is a reason why a connection was not made or did not last. Its text names the cause and
// the next step. Match the values below with [errors.Is], or get the kind with [KindOf].
type Error struct {
	kind string
	text string
}

func (e *Error) Error() string { return e.text }

// Is matches errors of one kind, whatever details their texts give.
func (e *Error) Is(target error) bool {
	other, ok := target.(*Error)
	return ok && other.kind == e.kind
}

// KindOf returns a stable name, such as "wrong-code", for the [Error] that err wraps, "bad-code"
// for a code that could not be read, and "" for anything else.
func KindOf(err error) string {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.kind
	}
	if errors.Is(err, pairing.ErrBadCode) {
		return "bad-code"
	}
	return ""
}

// The reasons for which pairing fails.
var (
	ErrWrongCode = &Error{"wrong-code",
		"the code is wrong: check it with your partner and try again (three wrong tries end the invitation)"}
	ErrTooManyTries = &Error{"too-many-tries",
		"a wrong code was tried three times, so the invitation has ended: the host must make a new one"}
	ErrNoInvitation = &Error{"no-invitation",
		"there is no such invitation; it may have been used, have expired, or have been ended by wrong codes: check the code's number, or ask for a new invitation"}
	ErrExpired = &Error{"expired",
		"the invitation has expired: make a new one"}
	ErrHostSilent = &Error{"host-silent",
		"the host does not answer: ask them to check that the invitation is still open and that they are online"}
	ErrAltered = &Error{"altered",
		"the messages that set up the connection were altered on their way, so it was refused: try again, and use another signaling server if this happens twice"}
	ErrVersion = &Error{"version",
		"your partner's Blindmatch speaks another protocol version: both of you should reload the page or update the program"}
	ErrUnreachable = &Error{"unreachable",
		"the signaling server cannot be reached: check its address and your network connection"}
	ErrBusy = &Error{"busy",
		"the signaling server turned the request away for now: wait a minute and try again"}
	ErrNoRelay = &Error{"no-relay",
		"you asked to connect only through a relay, but the signaling server offers none: ask its operator to turn on TURN, or allow a direct connection"}
	ErrNoRoute = &Error{"no-route",
		"no network route to your partner was found: ask your network's administrator to allow outgoing UDP, or outgoing connections to a TURN relay"}
)

// The reasons for which a connection or an invitation ends.
var (
	ErrPeerLeft = &Error{"peer-left",
		"your partner closed their tab or program before the end: start again with a new invitation"}
	ErrPeerLost = &Error{"peer-lost",
		"the connection to your partner was lost and did not come back: check both networks, then start again with a new invitation"}
	ErrProtocol = &Error{"protocol",
		"your partner's program broke the rules of the connection: both of you should reload the page or update the program"}
	ErrClosed = &Error{"closed",
		"the connection or invitation was closed on this side"}
)
