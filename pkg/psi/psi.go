// Package psi finds the keys that two parties share, by blinded Diffie-Hellman on ristretto255.
//
// The sender draws a secret scalar k. The tag of a key x is a hash of k·H(x), where H hashes to
// the group (RFC 9380). The receiver gets the sender's tags, and computes the tags of its own keys
// with the sender's help but without showing them:
//
//	Receiver                                    Sender
//	                  <-- kG, sorted tags --    tags of its own keys
//	H(x) + rG         --- blinded points -->
//	                  <-- multiplied by k --
//	subtract r·kG, hash, look up
//
// Every r is fresh, so the blinded points are uniformly random. Blinding by addition costs the
// receiver two fixed-base multiplications a key instead of two general ones.
//
// Call [NewSender] and [Sender.Serve] on one side, and [Receive] on the other. For the size of the
// overlap alone, call [Count] and [ServeCount].
//
// # What is learned
//
// The receiver learns which of its keys the sender holds, and the position of each among the
// sender's tags, which is random. The sender learns nothing; told the positions, it finds its keys
// with [Sender.Index]. Both lists are padded with random keys to the sizes in [Params], and
// padding costs the same work as a real key.
//
// Both sides are assumed to follow the protocol. A receiver who does not can still test only as
// many keys as its size allows, but chooses them freely.
package psi

import (
	"context"
	crand "crypto/rand"
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"
)

// A Key is the digest of one record's identifying fields.
type Key = [keySize]byte

const (
	keySize = 16

	// batchSize keys make a message of 64 KiB, and enough work to spread over the cores.
	batchSize = 2048

	// falseMatchBits bounds the chance of any false match in a run by 2^-40.
	falseMatchBits = 40
)

// ErrProtocol is wrapped by every error that a malformed message causes.
var ErrProtocol = errors.New("psi: malformed message")

// A Conn carries messages in order. One Send and one Recv may run at once.
type Conn interface {
	Send(ctx context.Context, msg []byte) error
	Recv(ctx context.Context) ([]byte, error)
}

// Params are the public facts of one exchange. Both sides must use the same, Progress aside.
type Params struct {
	// Domain separates this exchange's hashing from every other's. It has 1 to 255 bytes.
	Domain []byte

	// SenderSize and ReceiverSize are the lengths to which the lists are padded.
	SenderSize, ReceiverSize int

	// Exchanges is how many exchanges share the run's 2^-40 chance of a false match. Zero means 1.
	Exchanges int

	// Labelled lets the sender's list repeat a key. The receiver gets a label for each repeat of
	// the keys that match, and so learns how many repeats those have.
	Labelled bool

	// Progress, if set, is told how much of the work is done. Calls do not overlap.
	Progress func(done, total int)
}

func (p Params) report(done int) {
	if p.Progress != nil {
		p.Progress(done, p.SenderSize+p.ReceiverSize)
	}
}

// check refuses sizes that are too small for the lists or too large for the tags.
func (p Params) check(senderKeys, receiverKeys int) error {
	switch {
	case len(p.Domain) == 0 || len(p.Domain) > 255:
		return errors.New("psi: the domain must have 1 to 255 bytes")
	case senderKeys > p.SenderSize || receiverKeys > p.ReceiverSize:
		return errors.New("psi: a list is longer than its padded size")
	case p.SenderSize > 1<<30 || p.ReceiverSize > 1<<30 || p.tagBits() > maxTagBits:
		return fmt.Errorf("psi: lists of %d and %d keys are too long for one run; split them", p.SenderSize, p.ReceiverSize)
	}
	return nil
}

// tagBits is the tag length at which all pairs of keys, in all exchanges, stay within the bound.
func (p Params) tagBits() int {
	return falseMatchBits + log2(p.SenderSize) + log2(p.ReceiverSize) + log2(p.Exchanges)
}

// log2 rounds up, and is 0 for n below 2.
func log2(n int) int {
	return bits.Len(uint(max(n, 1) - 1))
}

// batches is how many batches n keys fill.
func batches(n int) int {
	return (n + batchSize - 1) / batchSize
}

// span gives the bounds of batch i in a list of n.
func span(i, n int) (from, to int) {
	return i * batchSize, min((i+1)*batchSize, n)
}

// padded lays keys[from:to] end to end, with random keys where the list has run out.
func padded(keys []Key, from, to int) []byte {
	out := make([]byte, 0, (to-from)*keySize)
	for i := from; i < min(to, len(keys)); i++ {
		out = append(out, keys[i][:]...)
	}
	crand.Read(out[len(out):cap(out)])
	return out[:cap(out)]
}

// randomOrder is a secret permutation of 0 to n-1.
func randomOrder(n int) []uint32 {
	var seed [32]byte
	crand.Read(seed[:])
	random := rand.New(rand.NewChaCha8(seed))
	order := make([]uint32, n)
	for i := range order {
		j := random.IntN(i + 1)
		order[i], order[j] = order[j], uint32(i)
	}
	return order
}

// gathered is like padded, for the keys at the given indexes.
func gathered(keys []Key, indexes []uint32) []byte {
	out := padded(nil, 0, len(indexes))
	for i, index := range indexes {
		if int(index) < len(keys) {
			copy(out[i*keySize:], keys[index][:])
		}
	}
	return out
}
