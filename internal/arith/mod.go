package arith

import (
	"context"
	"crypto/rand"
	"math/big"
	"runtime"
	"sync"
	"sync/atomic"
)

// Power stands for X^E * Y^F mod N², the one costly operation of Paillier's
// scheme. N is odd and above 1, X and Y are below N², and the exponents have at
// most as many bits as N. Y and F may be nil together.
type Power struct{ N, X, E, Y, F *big.Int }

// Powers evaluates each power. It fails only if ctx ends.
func Powers(ctx context.Context, powers []Power) ([]*big.Int, error) {
	out := make([]*big.Int, len(powers))
	var next atomic.Int64
	work := func() {
		for i := int(next.Add(1)) - 1; i < len(powers) && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
			out[i] = powers[i].plain()
		}
	}
	var wg sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(powers)) - 1 {
		wg.Go(work)
	}
	work()
	wg.Wait()
	return out, ctx.Err()
}

func (p Power) plain() *big.Int {
	nn := new(big.Int).Mul(p.N, p.N)
	z := new(big.Int).Exp(p.X, p.E, nn)
	if p.Y != nil {
		z.Mod(z.Mul(z, new(big.Int).Exp(p.Y, p.F, nn)), nn)
	}
	return z
}

// RandomPrime returns a random prime of the given length with its top two bits
// set. It fails only if ctx ends.
func RandomPrime(ctx context.Context, bits int) (*big.Int, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return rand.Prime(rand.Reader, bits)
}
