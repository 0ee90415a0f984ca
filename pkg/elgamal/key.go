// Package elgamal implements exponential ElGamal on ristretto255. With the
// generator G, the secret s and the public point H = sG, a message m encrypts
// to (rG, rH + mG). Adding ciphertexts adds their messages. The key's holder
// cannot decrypt, but can tell whether a message is 0, which is all that
// package eqproto needs; both kinds of key satisfy its interfaces.
//
// Call GenerateKey, hand Public().Bytes() to the peer, and have it call
// ParsePublicKey.
//
// A ciphertext is two encoded points, neither the identity, and a batch is a
// concatenation of ciphertexts. Every method validates the ciphertexts it is
// given.
package elgamal

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/blindmatch/blindmatch/internal/arith"
)

const privateKeyVersion = 1

// PublicKey computes on ciphertexts.
type PublicKey struct {
	encoded []byte
	base    *arith.Base
}

// PrivateKey tells encryptions of 0 from others.
type PrivateKey struct {
	pub    *PublicKey
	secret arith.Scalars
}

// GenerateKey returns a new key.
func GenerateKey(ctx context.Context) (*PrivateKey, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return newPrivateKey(arith.RandomScalars(1)), nil
}

func newPrivateKey(secret arith.Scalars) *PrivateKey {
	point := arith.Generator().Mul(secret)
	return &PrivateKey{&PublicKey{point.Encode(), arith.NewBase(point)}, secret}
}

// ParsePublicKey reads the output of PublicKey.Bytes. It refuses the identity.
func ParsePublicKey(b []byte) (*PublicKey, error) {
	if len(b) != arith.PointSize {
		return nil, fmt.Errorf("elgamal: a public key has %d bytes, not %d", arith.PointSize, len(b))
	}
	point, err := arith.Decode(b)
	if err != nil {
		return nil, fmt.Errorf("elgamal: public key: %w", err)
	}
	return &PublicKey{bytes.Clone(b), arith.NewBase(point)}, nil
}

// Bytes returns the 32-byte encoding of the public point.
func (k *PublicKey) Bytes() []byte { return bytes.Clone(k.encoded) }

// Public returns the public half of the key.
func (k *PrivateKey) Public() *PublicKey { return k.pub }

// Bytes returns the secret key: the version 1, then the little-endian scalar.
func (k *PrivateKey) Bytes() []byte { return append([]byte{privateKeyVersion}, k.secret...) }

// ParsePrivateKey reads the output of PrivateKey.Bytes.
func ParsePrivateKey(b []byte) (*PrivateKey, error) {
	damaged := errors.New("elgamal: the private key is damaged")
	if len(b) != 1+arith.ScalarSize {
		return nil, damaged
	}
	if b[0] != privateKeyVersion {
		return nil, fmt.Errorf("elgamal: the private key has version %d; this program reads version %d", b[0], privateKeyVersion)
	}
	secret, err := arith.ParseScalars(b[1:])
	if err != nil || bytes.Equal(secret, make([]byte, arith.ScalarSize)) {
		return nil, damaged
	}
	return newPrivateKey(secret), nil
}
