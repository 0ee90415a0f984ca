package arith

import (
	"sync"

	ed "github.com/bwesterb/go-ristretto/edwards25519"
)

// Base is a fixed point with a table of its multiples, which makes multiplying
// it several times faster than Points.Mul.
type Base struct{ op operation }

// Generator returns the group's standard generator.
func Generator() *Base { return generator() }

var generator = sync.OnceValue(func() *Base {
	data := make([]byte, extendedSize)
	store(data, 0, new(ed.ExtendedPoint).SetBase())
	return NewBase(Points{data})
})

// NewBase prepares the one point in p as a base.
func NewBase(p Points) *Base {
	if p.Len() != 1 {
		panic("arith: a base is one point")
	}
	return &Base{op: opBaseMul(p.data)}
}

// Mul returns the base times each scalar.
func (b *Base) Mul(k Scalars) Points {
	if len(k)%ScalarSize != 0 {
		panic("arith: Mul needs whole scalars")
	}
	return Points{b.op.run(len(k)/ScalarSize, nil, k)}
}
