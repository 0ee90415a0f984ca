package arith

import (
	"math/big"

	ed "github.com/bwesterb/go-ristretto/edwards25519"
)

func fieldConstant(decimal string) *ed.FieldElement {
	n, _ := new(big.Int).SetString(decimal, 10)
	return new(ed.FieldElement).SetBigInt(n)
}

// Constants from RFC 9496, section 4.1.
var (
	curveD         = fieldConstant("37095705934669439343138083508754565189542113879843219016388785533085940283555")
	sqrtM1         = fieldConstant("19681161376707505956807079304988542015446066515923890162744021073123829784752")
	invSqrtAMinusD = fieldConstant("54469307008909316920995813868745141605393597292927456921205312896311721017578")
)

// plainEncodeDoubled encodes 2P without a square root.
//
// With e = 2XY, f = Z² + dT², g = Y² + X² and h = Z² - dT², the double is
// (e/f, g/h). Encoding it takes the root of (h² - g²)/(h² g² e²), up to squares,
// and the curve equation gives h² - g² = (a - d)e², so the root is a known
// constant over a product. What remains is one inversion of efgh, which the
// batch shares by Montgomery's trick. Only the identity has efgh = 0; it joins
// the shared product as 1 and encodes to zero.
func plainEncodeDoubled(out, _ []byte, in [][]byte) {
	type state struct {
		e, f, g, h, eg, fh, efgh, before ed.FieldElement
		identity                         int32
	}
	states := make([]state, len(out)/PointSize)
	var zero, one, product ed.FieldElement
	product.Set(one.SetOne())
	for i := range states {
		p, s := load(in[0], i), &states[i]
		var xx, yy, zz, dtt ed.FieldElement
		s.e.Mul(&p.X, &p.Y).Add(&s.e, &s.e)
		s.g.Add(yy.Square(&p.Y), xx.Square(&p.X))
		s.f.Add(zz.Square(&p.Z), dtt.Square(&p.T).Mul(&dtt, curveD))
		s.h.Sub(&zz, &dtt)
		s.efgh.Mul(s.eg.Mul(&s.e, &s.g), s.fh.Mul(&s.f, &s.h))
		s.identity = 1 - s.efgh.IsNonZeroI()
		s.efgh.ConditionalSet(&one, s.identity)
		s.before = product
		product.Mul(&product, &s.efgh)
	}
	product.Inverse(&product)
	for i := len(states) - 1; i >= 0; i-- {
		s := &states[i]
		var inv, zInv, tInv, t ed.FieldElement
		inv.Mul(&product, &s.before).ConditionalSet(&zero, s.identity)
		product.Mul(&product, &s.efgh)
		zInv.Mul(&s.eg, &inv)
		tInv.Mul(&s.fh, &inv)

		e, g, h, magic := s.e, s.g, s.h, *invSqrtAMinusD
		rotate := t.Mul(&s.eg, &zInv).IsNegativeI()
		e.ConditionalSet(&s.g, rotate)
		g.ConditionalSet(t.Neg(&s.e), rotate)
		h.ConditionalSet(t.Mul(&s.f, sqrtM1), rotate)
		magic.ConditionalSet(sqrtM1, rotate)
		negate := t.Mul(&h, &e).Mul(&t, &zInv).IsNegativeI()
		g.ConditionalSet(t.Neg(&g), negate)
		t.Sub(&h, &g).Mul(&t, &magic).Mul(&t, &g).Mul(&t, &tInv)
		inv.Abs(&t).BytesInto(at32(out, i))
	}
}
