//go:build !purego

package ifma

import (
	"crypto/subtle"
	"encoding/binary"

	"golang.org/x/sys/cpu"
)

func init() {
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512IFMA {
		Mul = mulPoints
	}
}

const (
	lanes     = 8
	pointSize = 128
	limbMask  = 1<<51 - 1
)

// An element holds a field element in each lane, as five limbs of weight 2^(51 i).
// The multiplier reads 52 bits, and every operation leaves limbs below 2^51 + 2^15.
type element [5][lanes]uint64

// A point is (X, Y, Z, T) or, made ready for adding, (Y+X, Y-X, 2Z, 2dT).
type point [4]element

//go:noescape
func add(z, x, y *element)

//go:noescape
func sub(z, x, y *element)

//go:noescape
func mul(z, x, y *element)

// copyIf sets z to x if mask is all ones, and leaves it if mask is zero.
//
//go:noescape
func copyIf(z, x *point, mask uint64)

func splat(limbs ...uint64) (x element) {
	for i, limb := range limbs {
		for lane := range lanes {
			x[i][lane] = limb
		}
	}
	return x
}

var (
	twiceD   = splat(1859910466990425, 932731440258426, 1072319116312658, 1815898335770999, 633789495995903)
	identity = point{1: splat(1), 2: splat(1)}
)

func (x *element) read(lane int, b []byte) {
	for i := range x {
		at := min(51*i/8, 24)
		x[i][lane] = binary.LittleEndian.Uint64(b[at:]) >> (51*i - 8*at) & limbMask
	}
}

func (x *element) write(lane int, b []byte) {
	var l [5]uint64
	for i := range l {
		l[i] = x[i][lane]
	}
	// The first pass can leave only the lowest limb over. If that runs through to
	// the top in the second, the lowest is small by then, and takes the 19.
	for range 2 {
		for i := range 4 {
			l[i], l[i+1] = l[i]&limbMask, l[i+1]+l[i]>>51
		}
		l[4], l[0] = l[4]&limbMask, l[0]+19*(l[4]>>51)
	}
	for i := range 4 {
		binary.LittleEndian.PutUint64(b[8*i:], l[i]>>(13*i)|l[i+1]<<(51-13*i))
	}
}

// The formulas are those of package curve.
type completed struct{ e, f, g, h element }

func (p *point) set(c *completed, withT bool) {
	mul(&p[0], &c.e, &c.f)
	mul(&p[1], &c.g, &c.h)
	mul(&p[2], &c.f, &c.g)
	if withT {
		mul(&p[3], &c.e, &c.h)
	}
}

// double and sum use p as working space.
func (c *completed) double(p *point) *completed {
	add(&c.e, &p[0], &p[1])
	for i := range 3 {
		mul(&p[i], &p[i], &p[i])
	}
	mul(&c.e, &c.e, &c.e)
	add(&c.h, &p[1], &p[0])
	sub(&c.g, &p[1], &p[0])
	add(&c.f, &p[2], &p[2])
	sub(&c.e, &c.e, &c.h)
	sub(&c.f, &c.f, &c.g)
	return c
}

func (c *completed) sum(p, addend *point) *completed {
	add(&c.h, &p[1], &p[0])
	sub(&c.e, &p[1], &p[0])
	mul(&p[2], &p[2], &addend[2])
	mul(&p[3], &p[3], &addend[3])
	mul(&p[0], &c.h, &addend[0])
	mul(&p[1], &c.e, &addend[1])
	sub(&c.f, &p[2], &p[3])
	add(&c.g, &p[2], &p[3])
	sub(&c.e, &p[0], &p[1])
	add(&c.h, &p[0], &p[1])
	return c
}

func (p *point) setAddend(q *point) {
	add(&p[0], &q[1], &q[0])
	sub(&p[1], &q[1], &q[0])
	add(&p[2], &q[2], &q[2])
	mul(&p[3], &q[3], &twiceD)
}

// multiplier is the working memory for one group of lanes.
type multiplier struct {
	table     [16]point
	p, addend point
	c         completed
}

// multiply multiplies m.p by k, four bits at a time.
func (m *multiplier) multiply(k *[32]byte) {
	p, c := &m.p, &m.c
	m.table[0].setAddend(&identity)
	m.table[1].setAddend(p)
	for i := 2; i < len(m.table); i++ {
		p.set(c.sum(p, &m.table[1]), true)
		m.table[i].setAddend(p)
	}
	*p = identity
	for i := 63; i >= 0; i-- {
		for j := range 4 {
			p.set(c.double(p), j == 3)
		}
		digit := k[i/2] >> (4 * (i % 2)) & 15
		for j := range m.table {
			copyIf(&m.addend, &m.table[j], -uint64(subtle.ConstantTimeByteEq(digit, byte(j))))
		}
		p.set(c.sum(p, &m.addend), i == 0)
	}
}

func mulPoints(out, points []byte, k *[32]byte) {
	m := newMultiplier()
	for from := 0; from < len(points); from += lanes * pointSize {
		// Lanes past the end keep whatever they held, and are not written.
		used := min(lanes, (len(points)-from)/pointSize)
		for i := range 4 * used {
			m.p[i%4].read(i/4, points[from+32*i:][:32])
		}
		m.multiply(k)
		for i := range 4 * used {
			m.p[i%4].write(i/4, out[from+32*i:][:32])
		}
	}
}

// newMultiplier is kept out of line so that its result lives on the heap, whose
// blocks of this size start on a cache line, as vectors should.
//
//go:noinline
func newMultiplier() *multiplier { return new(multiplier) }
