package main

import (
	"context"
	"sync"
	"time"

	"github.com/blindmatch/blindmatch/internal/arith"
	"github.com/blindmatch/blindmatch/pkg/eqproto"
)

type scheme struct {
	name   string
	key    eqproto.PrivateKey
	public eqproto.PublicKey
}

// usage is time spent, in seconds.
type usage struct{ user, system, elapsed float64 }

var launched = time.Now()

func now() usage {
	user, system := cpuTime()
	return usage{user.Seconds(), system.Seconds(), time.Since(launched).Seconds()}
}

func (u usage) plus(v usage) usage {
	return usage{u.user + v.user, u.system + v.system, u.elapsed + v.elapsed}
}
func (u usage) times(f float64) usage { return usage{u.user * f, u.system * f, u.elapsed * f} }
func (u usage) minus(v usage) usage   { return u.plus(v.times(-1)) }
func (u usage) cpu() float64          { return u.user + u.system }

// The steps of the paper's Table 3.
const (
	encrypting = iota
	answering
	decrypting
	steps
)

// A meter counts the ciphertexts that each step makes or tests. If the steps
// take turns, it also times them.
type meter struct {
	scheme    scheme
	takeTurns bool

	mu          sync.Mutex
	spent       [steps]usage
	ciphertexts [steps]int
	cellsRead   int // by Bob
}

// begin starts a step, and returns the function that ends it.
func (m *meter) begin(step, ciphertexts, cellsRead int) (end func()) {
	m.mu.Lock()
	m.ciphertexts[step] += ciphertexts
	m.cellsRead += cellsRead
	if !m.takeTurns {
		m.mu.Unlock()
		return func() {}
	}
	start := now()
	return func() {
		m.spent[step] = m.spent[step].plus(now().minus(start))
		m.mu.Unlock()
	}
}

type meteredKey struct {
	eqproto.PrivateKey
	meter *meter
}

func (k meteredKey) EncryptZeros(ctx context.Context, count int) ([]byte, error) {
	defer k.meter.begin(encrypting, count, 0)()
	return k.PrivateKey.EncryptZeros(ctx, count)
}

func (k meteredKey) EncryptRandom(ctx context.Context, count int) ([]byte, error) {
	defer k.meter.begin(encrypting, count, 0)()
	return k.PrivateKey.EncryptRandom(ctx, count)
}

func (k meteredKey) AreZero(ctx context.Context, batch []byte) ([]bool, error) {
	defer k.meter.begin(decrypting, len(batch)/k.CiphertextSize(), 0)()
	return k.PrivateKey.AreZero(ctx, batch)
}

type meteredPublic struct {
	eqproto.PublicKey
	meter *meter
}

func (k meteredPublic) BlindSums(ctx context.Context, cells []byte, depth int, want []int, keep []byte) ([]byte, error) {
	defer k.meter.begin(answering, len(keep), len(cells)/k.CiphertextSize())()
	return k.PublicKey.BlindSums(ctx, cells, depth, want, keep)
}

// groupOperation is how often an ElGamal match needs one operation, and the CPU
// seconds that one takes by itself.
type groupOperation struct {
	name  string
	count int
	cost  float64
}

func (m *meter) groupOperations() []groupOperation {
	const batch, repeats = 4096, 8
	scalars := arith.RandomScalars(batch)
	points := arith.Generator().Mul(scalars)
	encoded := points.Encode()
	cost := func(run func()) float64 {
		start := now()
		for range repeats {
			run()
		}
		return now().minus(start).cpu() / (batch * repeats)
	}
	// A ciphertext is two points. Bob adds each cell once, and an encryption of 0
	// to each answer.
	cells, answers, tests := m.ciphertexts[encrypting], m.ciphertexts[answering], m.ciphertexts[decrypting]
	return []groupOperation{
		{"multiply", 2*answers + tests, cost(func() { points.Mul(scalars) })},
		{"multiply a fixed base", 2 * (cells + answers), cost(func() { arith.Generator().Mul(scalars) })},
		{"decode", 2 * (m.cellsRead + tests), cost(func() { _, _ = arith.Decode(encoded) })},
		{"encode", 2 * (cells + answers), cost(func() { points.EncodeDoubled() })},
		{"add", 2 * (answers + m.cellsRead), cost(func() { points.Add(points) })},
	}
}
