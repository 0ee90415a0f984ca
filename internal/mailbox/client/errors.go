package client

import (
	"errors"
	"fmt"
	"time"

	"github.com/blindmatch/blindmatch/internal/mailbox/wire"
)

// Every error from a call wraps one of these, or is the error of the caller's context.
var (
	// ErrUnreachable means no answer, or one from a server that is stopping or overloaded. The
	// call may have taken effect, and is safe to repeat.
	ErrUnreachable = errors.New("the signaling server cannot be reached")
	// ErrNotBlindmatch means that something else answered, or that the answer made no sense.
	ErrNotBlindmatch = errors.New("the address is not that of a Blindmatch signaling server")
	// ErrVersion means that the server speaks another version of the API.
	ErrVersion = errors.New("the signaling server runs another version of Blindmatch")
	// ErrOrigin means that the page's origin is not on the server's allow-list.
	ErrOrigin = errors.New("the signaling server does not accept requests from this site")
	// ErrRateLimited is wrapped by a [RateLimitError].
	ErrRateLimited = errors.New("the signaling server has had too many requests from this network")
	// ErrNoSlot from Join means that nobody holds the slot. From any other call it means that the
	// server has forgotten the caller, as after a restart: Claim or Join again.
	ErrNoSlot = errors.New("the signaling server has no such slot")
	// ErrTaken means that another host holds the slot.
	ErrTaken = errors.New("another host holds the slot")
	// ErrGone means that the slot was closed or grew too old, or that the lane was dropped.
	ErrGone = errors.New("the slot or lane has been closed")
	// ErrFull means that the slot has no free lane, or the lane too many unread messages.
	ErrFull = errors.New("the slot is full")
	// ErrInvalid means a malformed slot name, or a message that is empty or too large.
	ErrInvalid = errors.New("the signaling request is invalid")
)

// A RateLimitError says when the server will listen again.
type RateLimitError struct{ RetryAfter time.Duration }

func (e *RateLimitError) Error() string {
	return fmt.Sprintf("%v; try again in %v", ErrRateLimited, e.RetryAfter)
}

func (e *RateLimitError) Unwrap() error { return ErrRateLimited }

// refusal turns a reply's code into an error. No text from the server reaches the user.
func refusal(reply wire.Reply) error {
	switch reply.Error {
	case "":
		return nil
	case wire.NoSlot:
		return ErrNoSlot
	case wire.Taken:
		return ErrTaken
	case wire.Gone:
		return ErrGone
	case wire.Full:
		return ErrFull
	case wire.BadOrigin:
		return ErrOrigin
	case wire.BadRequest, wire.TooLarge:
		return ErrInvalid
	case wire.RateLimited:
		return &RateLimitError{time.Duration(min(max(reply.RetryAfter, 1), 3600)) * time.Second}
	case wire.Unavailable:
		return fmt.Errorf("%w: it is stopping or overloaded", ErrUnreachable)
	default:
		return ErrVersion
	}
}
