package montgomery

import (
	"encoding/binary"
	"math"
	"math/big"
	"slices"
)

const maxFactors = 2

var le = binary.LittleEndian

// Factor is a base below N² and an exponent no longer than the moduli.
type Factor struct{ Base, Exponent *big.Int }

// Shared returns the kernel's shared data, for powers of one or two factors
// whose exponents have at most the given bits.
func (s Shape) Shared(factors, bits int) []byte {
	if factors < 1 || factors > maxFactors {
		panic("montgomery: a power has one or two factors")
	}
	skipped := s.digits() - (bits+window-1)/window
	return le.AppendUint32(le.AppendUint32(nil, uint32(factors)), uint32(skipped))
}

// ItemSize returns the length of a pair of powers.
func (s Shape) ItemSize(factors int) int { return s.headerSize() + factors*s.factorSize() }

// Modulus is an odd N with what the kernel needs to know of it.
type Modulus struct {
	shape  Shape
	n, nn  *big.Int
	header []float64
}

// Modulus prepares an odd n above 1 that fits the shape.
func (s Shape) Modulus(n *big.Int) *Modulus {
	m := &Modulus{shape: s, n: n, nn: new(big.Int).Mul(n, n)}
	// Newton's iteration doubles the correct bits, and n is its own inverse to three.
	low := uint64(n.Bits()[0])
	inverse := low
	for range 3 {
		inverse *= 2 - low*inverse
	}
	negated := int64(-inverse<<(64-s.radix)) >> (64 - s.radix)
	m.header = slices.Concat(s.toLimbs(n), []float64{float64(negated)}, m.toResidue(big.NewInt(1)))
	return m
}

// Pack writes a power into one lane, 0 or 1, of an item. A lane that is left all
// zeros is harmless.
func (m *Modulus) Pack(item []byte, lane int, factors []Factor) {
	put := func(limbs []float64) {
		for _, limb := range limbs {
			le.PutUint64(item[8*lane:], math.Float64bits(limb))
			item = item[vec:]
		}
	}
	put(m.header)
	for _, factor := range factors {
		put(m.toResidue(factor.Base))
		for _, digit := range slices.Backward(cut(factor.Exponent, window, m.shape.digits())) {
			item[lane], item = byte(digit), item[2:]
		}
	}
}

// Unpack returns the power in one lane of a result, in [0, N²).
func (m *Modulus) Unpack(result []byte, lane int) *big.Int {
	z := m.shape.fromLimbs(result[m.shape.limbs*vec+8*lane:])
	z.Add(z.Mul(z, m.n), m.shape.fromLimbs(result[8*lane:]))
	return z.Mod(z, m.nn)
}

// toResidue returns the limbs of a and b, where a + bN = xR modulo N².
func (m *Modulus) toResidue(x *big.Int) []float64 {
	b := new(big.Int).Lsh(x, uint(m.shape.limbs*m.shape.radix))
	b, a := b.QuoRem(b.Mod(b, m.nn), m.n, new(big.Int))
	return append(m.shape.toLimbs(a), m.shape.toLimbs(b)...)
}

// cut returns count digits of x, of the given bits each, least significant first.
func cut(x *big.Int, bits, count int) []int64 {
	b := x.FillBytes(make([]byte, count*bits/8+8))
	slices.Reverse(b)
	digits := make([]int64, count)
	for i := range digits {
		digits[i] = int64(le.Uint64(b[i*bits/8:]) >> (i * bits % 8) & (1<<bits - 1))
	}
	return digits
}

// toLimbs returns the signed limbs of x, which is in [0, R/8].
func (s Shape) toLimbs(x *big.Int) []float64 {
	limbs, carry := make([]float64, s.limbs), int64(0)
	for i, digit := range cut(x, s.radix, s.limbs) {
		digit += carry
		carry = (digit + 1<<(s.radix-1)) >> s.radix
		limbs[i] = float64(digit - carry<<s.radix)
	}
	return limbs
}

// fromLimbs reads a signed number from the first lane of b.
func (s Shape) fromLimbs(b []byte) *big.Int {
	packed, carry := make([]byte, s.limbs*s.radix/8+8), int64(0)
	for i := range s.limbs {
		carry += int64(math.Float64frombits(le.Uint64(b[i*vec:])))
		at := packed[i*s.radix/8:]
		le.PutUint64(at, le.Uint64(at)|uint64(carry&(1<<s.radix-1))<<(i*s.radix%8))
		carry >>= s.radix
	}
	slices.Reverse(packed)
	top := big.NewInt(carry)
	return top.Add(top.Lsh(top, uint(s.limbs*s.radix)), new(big.Int).SetBytes(packed))
}
