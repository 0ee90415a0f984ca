package session

import (
	"context"
	"fmt"

	"github.com/blindmatch/blindmatch/pkg/elgamal"
	"github.com/blindmatch/blindmatch/pkg/eqproto"
	"github.com/blindmatch/blindmatch/pkg/paillier"
)

// A tableKey is the host's key in either scheme, with the tables built under it so far.
type tableKey struct {
	eqproto.PrivateKey
	secret, public []byte // encodings
	stock          *eqproto.Prepared
}

func newTableKey[Public interface{ Bytes() []byte }](key interface {
	eqproto.PrivateKey
	Bytes() []byte
	Public() Public
}, err error,
) (*tableKey, error) {
	if err != nil {
		return nil, err
	}
	return &tableKey{key, key.Bytes(), key.Public().Bytes(), eqproto.NewPrepared(key)}, nil
}

func (s Scheme) generateKey(ctx context.Context) (*tableKey, error) {
	if s == Paillier {
		key, err := paillier.GenerateKey(ctx, paillier.DefaultBits)
		return newTableKey(key, err)
	}
	key, err := elgamal.GenerateKey(ctx)
	return newTableKey(key, err)
}

func (s Scheme) parseKey(secret []byte) (*tableKey, error) {
	if s == Paillier {
		key, err := paillier.ParsePrivateKey(secret)
		return newTableKey(key, err)
	}
	key, err := elgamal.ParsePrivateKey(secret)
	return newTableKey(key, err)
}

// recvKey reads the host's public key.
func (s Scheme) recvKey(ctx context.Context, host *peer) (key eqproto.PublicKey, err error) {
	encoded, err := host.Recv(ctx)
	if err != nil {
		return nil, err
	}
	if s == Paillier {
		key, err = paillier.ParsePublicKey(encoded)
	} else {
		key, err = elgamal.ParsePublicKey(encoded)
	}
	if err != nil {
		return nil, host.violation(fmt.Errorf("a bad key: %w", err))
	}
	return key, nil
}
