package paillier

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"math/big"

	"github.com/blindmatch/blindmatch/internal/arith"
)

// errCiphertext does not say which ciphertext failed or how: a batch may be
// ordered by a secret.
var errCiphertext = errors.New("paillier: a ciphertext is not valid under this key")

// CiphertextSize returns the length of a ciphertext: twice that of the modulus.
func (k *PublicKey) CiphertextSize() int { return k.size }

// CiphertextSize returns the length of a ciphertext: twice that of the modulus.
func (k *PrivateKey) CiphertextSize() int { return k.pub.size }

// Validate checks that every ciphertext of the batch is a unit modulo n².
func (k *PublicKey) Validate(batch []byte) error {
	_, err := k.decode(batch)
	return err
}

// Validate checks that every ciphertext of the batch is a unit modulo n².
func (k *PrivateKey) Validate(batch []byte) error { return k.pub.Validate(batch) }

// decode takes one GCD for the batch: a product is a unit only if all its
// factors are.
func (k *PublicKey) decode(batch []byte) ([]*big.Int, error) {
	if len(batch)%k.size != 0 {
		return nil, fmt.Errorf("paillier: %d bytes are not a whole number of %d-byte ciphertexts", len(batch), k.size)
	}
	cs := make([]*big.Int, len(batch)/k.size)
	product, inRange := big.NewInt(1), true
	for i := range cs {
		cs[i] = new(big.Int).SetBytes(batch[i*k.size:][:k.size])
		inRange = cs[i].Cmp(k.nn) < 0 && inRange
		product.Mod(product.Mul(product, cs[i]), k.n)
	}
	if !coprime(product, k.n) || !inRange {
		return nil, errCiphertext
	}
	return cs, nil
}

func (k *PublicKey) decodeOne(c []byte) (*big.Int, error) {
	if len(c) != k.size {
		return nil, fmt.Errorf("paillier: a ciphertext has %d bytes, not %d", k.size, len(c))
	}
	cs, err := k.decode(c)
	if err != nil {
		return nil, err
	}
	return cs[0], nil
}

func (k *PublicKey) encode(cs ...*big.Int) []byte {
	batch := make([]byte, len(cs)*k.size)
	for i, c := range cs {
		c.FillBytes(batch[i*k.size:][:k.size])
	}
	return batch
}

func (k *PublicKey) mul(a, b *big.Int) *big.Int {
	z := new(big.Int).Mul(a, b)
	return z.Mod(z, k.nn)
}

// random returns a uniform number in [1, limit).
func random(limit *big.Int) *big.Int {
	for {
		r, err := rand.Int(rand.Reader, limit)
		if err != nil {
			panic(err) // crypto/rand does not fail
		}
		if r.Sign() != 0 {
			return r
		}
	}
}

// power evaluates one power, which is too short a job to be worth cancelling.
func power(p arith.Power) *big.Int {
	out, _ := arith.Powers(context.Background(), []arith.Power{p})
	return out[0]
}

func (k *PublicKey) rerandomize(c *big.Int) []byte {
	return k.encode(k.mul(c, power(arith.Power{N: k.n, X: random(k.n), E: k.n})))
}

// Encrypt returns a fresh encryption of m, which must lie in [0, n).
func (k *PublicKey) Encrypt(m *big.Int) ([]byte, error) {
	if m.Sign() < 0 || m.Cmp(k.n) >= 0 {
		return nil, errors.New("paillier: a message must be at least 0 and below the modulus")
	}
	c := new(big.Int).Mul(m, k.n)
	return k.rerandomize(c.Add(c, one)), nil
}

// Rerandomize returns an encryption of c's message that cannot be linked to c.
func (k *PublicKey) Rerandomize(c []byte) ([]byte, error) {
	x, err := k.decodeOne(c)
	if err != nil {
		return nil, err
	}
	return k.rerandomize(x), nil
}

// Add returns an encryption of the sum of the two messages, modulo n. Whoever
// holds a and b can recompute it: call Rerandomize before sending it.
func (k *PublicKey) Add(a, b []byte) ([]byte, error) {
	x, err := k.decodeOne(a)
	if err != nil {
		return nil, err
	}
	y, err := k.decodeOne(b)
	if err != nil {
		return nil, err
	}
	return k.encode(k.mul(x, y)), nil
}

// Scale returns an encryption of c's message times factor, modulo n. As with
// Add, the result is not fresh.
func (k *PublicKey) Scale(c []byte, factor *big.Int) ([]byte, error) {
	x, err := k.decodeOne(c)
	if err != nil {
		return nil, err
	}
	return k.encode(power(arith.Power{N: k.n, X: x, E: new(big.Int).Mod(factor, k.n)})), nil
}

// Decrypt returns the message in c.
func (k *PrivateKey) Decrypt(c []byte) (*big.Int, error) {
	x, err := k.pub.decodeOne(c)
	if err != nil {
		return nil, err
	}
	return combine(k.p.decrypt(x), k.q.decrypt(x), k.p.prime, k.q.prime, k.qInv), nil
}

// unmask is c^(p-1) mod p². The units modulo p² have order p(p-1), so this
// removes rⁿ and leaves 1 + m(p-1)n = 1 - mqp.
func (f factor) unmask(c *big.Int) arith.Power {
	return arith.Power{N: f.prime, X: new(big.Int).Mod(c, f.square), E: f.order}
}

// decrypt returns c's message modulo the prime.
func (f factor) decrypt(c *big.Int) *big.Int {
	m := power(f.unmask(c))
	m.Div(m, f.prime)
	return m.Mod(m.Mul(m, f.scale), f.prime)
}

// combine returns the number below pq that is a modulo p and b modulo q.
func combine(a, b, p, q, qInv *big.Int) *big.Int {
	z := new(big.Int).Sub(a, b)
	z.Mod(z.Mul(z, qInv), p)
	return z.Add(z.Mul(z, q), b)
}
