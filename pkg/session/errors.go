package session

import (
	"context"
	"errors"
	"fmt"
)

// A Code is the class of an [Error].
type Code string

// The codes.
const (
	CodeTerms     Code = "terms"     // the terms are not valid, or cannot keep their promise
	CodeInput     Code = "input"     // this side's file or value does not fit the terms
	CodeDeclined  Code = "declined"  // a guest said no
	CodeTaken     Code = "taken"     // someone else accepted the invitation first
	CodeLeft      Code = "left"      // a party's connection ended
	CodeCancelled Code = "cancelled" // a party stopped the run
	CodeFailed    Code = "failed"    // a party met a fault on its own side
	CodeVersion   Code = "version"   // the parties share no protocol version
	CodeProtocol  Code = "protocol"  // a party sent what the protocol does not allow
)

// An Error ends a run, or keeps it from starting. Its message names the cause and the next step,
// and is safe to print. When this side's own context ends, the context's cause is returned instead.
type Error struct {
	Code Code

	// Party is the party at the root of the error. It is 0 for CodeTerms and CodeInput.
	Party int

	err error
}

func (e *Error) Error() string { return e.err.Error() }

// Unwrap gives the cause, such as an error of package records or of the connection.
func (e *Error) Unwrap() error { return e.err }

func badTerms(format string, args ...any) error {
	return &Error{Code: CodeTerms, err: fmt.Errorf(format, args...)}
}

func badInput(format string, args ...any) error {
	return &Error{Code: CodeInput, err: fmt.Errorf(format, args...)}
}

// blame words the codes that one party passes on to another. Only a code and a number cross the
// wire, so no party's text, which could quote its data, reaches another.
var blame = map[Code]string{
	CodeDeclined:  "%s declined the terms; agree on other terms and send a new invitation",
	CodeTaken:     "%s has started with someone else who accepted this invitation first; ask for a new one",
	CodeLeft:      "%s left before the run finished, so there is no result; start again with a new invitation",
	CodeCancelled: "%s cancelled the run, so there is no result; start again with a new invitation",
	CodeFailed:    "%s met a problem on their side and stopped; ask them what it was, then start again",
	CodeVersion:   "%s speaks another version of the protocol; reload the page or update Blindmatch on every side",
	CodeProtocol:  "%s sent a message that the protocol does not allow, so the run was stopped; check that every side runs a genuine, current Blindmatch",
}

// partyError blames a party. The cause, if any, is added as detail.
func partyError(code Code, party, parties int, cause error) *Error {
	err := fmt.Errorf(blame[code], partyName(party, parties))
	if cause != nil {
		err = fmt.Errorf("%w (%w)", err, cause)
	}
	return &Error{Code: code, Party: party, err: err}
}

func partyName(party, parties int) string {
	switch {
	case party == hostParty:
		return "the host"
	case parties <= 2:
		return "the guest"
	}
	return fmt.Sprintf("guest %d", party)
}

// An abort tells a peer why the run has ended.
type abort struct {
	Code  Code `json:"code"`
	Party int  `json:"party"`
}

// abortFor is what the party self tells the others about err.
func abortFor(ctx context.Context, err error, self int) abort {
	var known *Error
	switch {
	case errors.As(err, &known) && blame[known.Code] != "":
		return abort{known.Code, known.Party}
	case ctx.Err() != nil:
		return abort{CodeCancelled, self}
	}
	return abort{CodeFailed, self}
}
