package eqproto

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	mathrand "math/rand/v2"
	"slices"
)

// Question is what Bob lets Alice learn.
type Question int

const (
	// AskEqual gives Equal or Different, from one ciphertext: the sum along
	// Bob's own bits.
	AskEqual Question = iota + 1
	// AskGreater gives Greater or NotGreater, from one ciphertext a bit
	// (Theorem 1).
	AskGreater
	// AskOrder gives Less, Equal or Greater, from two ciphertexts a bit
	// (Theorem 2, Algorithm 1).
	AskOrder
)

// shape returns the number of sets in an answer, and of ciphertexts in each.
func (q Question) shape(width int) (sets, each int, err error) {
	switch q {
	case AskEqual:
		return 1, 1, nil
	case AskGreater:
		return 1, width, nil
	case AskOrder:
		return 2, width, nil
	}
	return 0, 0, fmt.Errorf("unknown question %d", q)
}

// Verdict says how Alice's x stands to Bob's y.
type Verdict byte

// The verdicts. Each Question says which of them it gives.
const (
	Less Verdict = iota + 1
	Equal
	Greater
	Different
	NotGreater
)

// String returns the verdict in lower case, such as "less".
func (v Verdict) String() string {
	if v < Less || v > NotGreater {
		return fmt.Sprintf("Verdict(%d)", byte(v))
	}
	return [...]string{"less", "equal", "greater", "different", "not greater"}[v-Less]
}

// Answer is Bob's reply to a table. Its size depends only on the question and
// the width.
type Answer struct {
	question Question
	width    int
	sums     []byte
}

// Answer compares the table with y. It does the same operations for every y.
func (t *Table) Answer(ctx context.Context, key PublicKey, y Value, question Question) (*Answer, error) {
	_, each, err := question.shape(t.width)
	if err != nil {
		return nil, err
	}
	size := key.CiphertextSize()
	if y.Width() != t.width {
		return nil, fmt.Errorf("the table has %d bits and the value %d", t.width, y.Width())
	}
	if len(t.cells) != 2*t.width*size {
		return nil, errors.New("the table was not made under this key")
	}

	// The strings of y's zero-encoding leave y's path where its bit is 0.
	paths, want, keep := t.path(y, size), upTo(t.width), y.complement().bits
	switch question {
	case AskEqual:
		want, keep = []int{t.width}, []byte{1}
	case AskOrder:
		below, wrapped := y.predecessor()
		path, flags := t.path(below, size), below.complement().bits
		// Every x exceeds -1. At y = 0 the wrapped y-1 has an empty
		// zero-encoding, so its first sum is free to be a plain 0.
		swapIf(wrapped, path[size:2*size], key.Zero())
		flags[0] |= wrapped
		paths, keep = append(paths, path...), append(keep, flags...)
	}
	sums, err := key.BlindSums(ctx, paths, t.width, want, keep)
	if err != nil {
		return nil, blame(ctx, err)
	}
	random := newShuffler()
	for set := range slices.Chunk(sums, each*size) {
		shuffle(random, set, size)
	}
	shuffle(random, sums, each*size)
	return &Answer{question, t.width, sums}, nil
}

func (t *Table) path(y Value, size int) []byte {
	path := bytes.Clone(t.cells)
	turnColumns(path, y.bits, size)
	return path
}

// upTo returns 0, 1, ..., n-1.
func upTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// newShuffler returns a cryptographically strong generator, seeded from crypto/rand.
func newShuffler() *mathrand.Rand {
	var seed [32]byte
	rand.Read(seed[:])
	return mathrand.New(mathrand.NewChaCha8(seed))
}

// shuffle permutes the size-byte items of b.
func shuffle(random *mathrand.Rand, b []byte, size int) {
	random.Shuffle(len(b)/size, func(i, j int) { swapIf(1, b[i*size:][:size], b[j*size:][:size]) })
}

// Bytes returns the answer's ciphertexts, set after set.
func (a *Answer) Bytes() []byte { return bytes.Clone(a.sums) }

// ParseAnswer reads the output of Answer.Bytes, for the agreed width and
// question, and validates every ciphertext.
func ParseAnswer(key PrivateKey, width int, question Question, b []byte) (*Answer, error) {
	if err := checkWidth(width, MaxWidth); err != nil {
		return nil, err
	}
	sets, each, err := question.shape(width)
	if err != nil {
		return nil, err
	}
	if size := sets * each * key.CiphertextSize(); len(b) != size {
		return nil, violation("the answer should have %d bytes, not %d", size, len(b))
	}
	if err := key.Validate(b); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrProtocol, err)
	}
	return &Answer{question, width, bytes.Clone(b)}, nil
}

// Verdict decrypts the answer.
func (a *Answer) Verdict(ctx context.Context, key PrivateKey) (Verdict, error) {
	sets, each, err := a.question.shape(a.width)
	if err != nil {
		return 0, err
	}
	if len(a.sums) != sets*each*key.CiphertextSize() {
		return 0, errors.New("the answer was not made under this key")
	}
	zero, err := key.AreZero(ctx, a.sums)
	if err != nil {
		return 0, blame(ctx, err)
	}
	hits := 0
	for set := range slices.Chunk(zero, each) {
		at, err := findZero(set)
		if err != nil {
			return 0, err
		}
		if at >= 0 {
			hits++
		}
	}
	switch a.question {
	case AskEqual:
		return []Verdict{Different, Equal}[hits], nil
	case AskGreater:
		return []Verdict{NotGreater, Greater}[hits], nil
	}
	// x > y implies x > y-1, so the count decides, in either order of the sets.
	return []Verdict{Less, Equal, Greater}[hits], nil
}

// findZero returns the position of a set's zero, or -1. No string of a set is a
// prefix of another, so an honest set has at most one.
func findZero(set []bool) (int, error) {
	at := slices.Index(set, true)
	if slices.Contains(set[at+1:], true) {
		return 0, violation("an answer has several zeros in one set")
	}
	return at, nil
}
