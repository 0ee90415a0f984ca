package arith

import (
	"context"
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
//
// On a browser's kernel the exponentiation takes the same time for all operands
// of one length. The conversions around it, and the plain path, use math/big,
// which makes no such promise.
func Powers(ctx context.Context, powers []Power) ([]*big.Int, error) {
	bits := 0
	for _, p := range powers {
		bits = max(bits, p.N.BitLen())
	}
	if len(powers) > 0 {
		if k := powerKernelFor(bits); k != nil {
			return k.run(ctx, powers, bits)
		}
	}
	return plainPowers(ctx, powers)
}

func plainPowers(ctx context.Context, powers []Power) ([]*big.Int, error) {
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

// splitBits is the length of N from which two factors are faster together.
const splitBits = 1024

func (p Power) plain() *big.Int {
	if p.Y != nil && p.N.BitLen() >= splitBits {
		return p.simultaneous()
	}
	return p.separate()
}

// separate is the reference for the faster ways.
func (p Power) separate() *big.Int {
	nn := new(big.Int).Mul(p.N, p.N)
	z := new(big.Int).Exp(p.X, p.E, nn)
	if p.Y != nil {
		z.Mod(z.Mul(z, new(big.Int).Exp(p.Y, p.F, nn)), nn)
	}
	return z
}

// A splitResidue is low + high*N modulo N². A product of two needs no high*high,
// and divides only by N.
type splitResidue struct{ low, high big.Int }

// simultaneous lets the two factors share their squarings.
func (p Power) simultaneous() *big.Int {
	var lows, cross, carry, t big.Int
	mul := func(z, x, y *splitResidue) {
		cross.Mul(&x.low, &y.high)
		if x == y {
			cross.Lsh(&cross, 1)
		} else {
			cross.Add(&cross, t.Mul(&x.high, &y.low))
		}
		carry.QuoRem(lows.Mul(&x.low, &y.low), p.N, &z.low)
		t.QuoRem(cross.Add(&cross, &carry), p.N, &z.high)
	}

	const window = 6
	var tables [2][1 << window]splitResidue
	for i, base := range []*big.Int{p.X, p.Y} {
		table := &tables[i]
		table[0].low.SetInt64(1)
		table[1].high.QuoRem(base, p.N, &table[1].low)
		for j := 2; j < len(table); j++ {
			mul(&table[j], &table[j-1], &table[1])
		}
	}
	var z splitResidue
	z.low.SetInt64(1)
	for at := (p.N.BitLen() - 1) / window * window; at >= 0; at -= window {
		for range window {
			mul(&z, &z, &z)
		}
		for i, exponent := range []*big.Int{p.E, p.F} {
			var digit uint
			for j := range window {
				digit |= exponent.Bit(at+j) << j
			}
			mul(&z, &z, &tables[i][digit])
		}
	}
	return new(big.Int).Add(t.Mul(&z.high, p.N), &z.low)
}
