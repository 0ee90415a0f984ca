package session

import (
	"context"
	"errors"

	"github.com/blindmatch/blindmatch/internal/pairing"
)

// compareSecret runs CPace with the secret as its password, bound to this session's frames and to
// the connection. Each side decides for itself from the other's key confirmation, so a peer who
// lies or echoes cannot make it say Equal.
func (r *run) compareSecret(ctx context.Context) (Verdict, error) {
	p := r.peers[0]
	role := pairing.Responder
	if r.hosts() {
		role = pairing.Initiator
	}
	channel := []byte("blindmatch/1/secret")
	if bound, ok := p.conn.(interface{ ChannelBinding() []byte }); ok {
		channel = append(channel, bound.ChannelBinding()...)
	}
	exchange, ours := pairing.Start(r.input.value.bytes, channel, p.transcript(), role)
	theirs, err := swap(ctx, p, ours)
	if err != nil {
		return "", err
	}
	key, err := exchange.Finish(theirs)
	if err != nil {
		return "", p.violation(err)
	}
	confirmation, err := swap(ctx, p, key.Confirmation(role))
	switch {
	case err != nil:
		return "", err
	case len(confirmation) != pairing.ConfirmationSize:
		return "", p.violation(errors.New("a confirmation of the wrong size"))
	case key.Confirms(role.Other(), confirmation):
		return Equal, nil
	}
	return Different, nil
}

// swap sends one short message and reads the peer's. It cannot deadlock, as each side reads one
// frame ahead.
func swap(ctx context.Context, p *peer, ours []byte) ([]byte, error) {
	if err := p.Send(ctx, ours); err != nil {
		return nil, err
	}
	return p.Recv(ctx)
}
