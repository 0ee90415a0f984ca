package arith

import (
	"math/rand/v2"
	"testing"
)

// BenchmarkPoints reports the time a point, in batches that occupy every core.
// With -test.short the batches are too small to spread.
func BenchmarkPoints(b *testing.B) {
	n := 2048
	if testing.Short() {
		n = 20
	}
	dst, msgs := []byte("benchmark"), randomBytes(rand.New(rand.NewPCG(1, 1)), 16*n)
	p, k := HashToGroup(dst, msgs, 16), RandomScalars(n)
	enc := p.Encode()
	for _, c := range []struct {
		name string
		run  func()
	}{
		{"Mul", func() { p.Mul(k) }},
		{"MulByOne", func() { p.Mul(k[:ScalarSize]) }},
		{"BaseMul", func() { Generator().Mul(k) }},
		{"HashToGroup", func() { HashToGroup(dst, msgs, 16) }},
		{"Decode", func() { _, _ = Decode(enc) }},
		{"Encode", func() { p.Encode() }},
		{"EncodeDoubled", func() { p.EncodeDoubled() }},
		{"Add", func() { p.Add(p) }},
		{"Equal", func() { p.Equal(p) }},
		{"RandomScalars", func() { RandomScalars(n) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				c.run()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/point")
		})
	}
}
