// Package montgomery writes the WebAssembly kernel for powers modulo N², and
// lays out its operands. No branch or address in the kernel depends on a base,
// an exponent or N; only their lengths are public.
//
// # Numbers
//
// A number is a row of signed limbs of w bits, each in a double, for two
// independent items at a time. Products and their sums stay below 2^53, so
// every step is exact, and needs only SIMD128.
//
// # Residues
//
// A residue modulo N² is a pair (a, b) that stands for a + bN, with |a| and |b|
// at most N. Let R be 2^w to the number of limbs, and at least 8N. Montgomery's
// reduction finds m, with |m| about R/2 at most, such that aa' + mN = uR. Then
//
//	(a + bN)(a' + b'N) / R  =  u + vN  (mod N²),  v = (ab' + a'b - m) / R  (mod N)
//
// and a second reduction gives v. Both u and v are below N/4 + N/2 + 1 in size.
// That is five products of half length, and three and a half for a square,
// where plain Montgomery arithmetic modulo N² takes the equal of eight and six.
package montgomery

import (
	"math"

	"github.com/blindmatch/blindmatch/internal/arith/emit"
)

const (
	vec    = 16 // bytes in one limb of both items
	block  = 5  // limbs held in registers; a number is whole blocks
	window = 5  // exponent bits taken at a time
)

type value = emit.Value

// generator holds the module and the addresses of what all its functions share.
type generator struct {
	*emit.Module
	Shape
	size int // bytes in a number; a residue is twice that

	n, nInv int // the modulus, and -1/N modulo 2^w
	u, v    int // double-length column sums, zero between multiplications
	qu, qv  int // one block of quotient digits for each
	doubled int

	row, reduce *emit.Func
}

func address(a int) value { return emit.Int32(a) }

func load(at value, limb int) value { return emit.Load(emit.F64x2, at, limb*vec) }

func constant(x float64) value { return emit.Int64(math.Float64bits(x)).Splat().As(emit.F64x2) }

func (g *generator) function(addresses int) *emit.Func {
	params := make([]emit.Type, addresses)
	for i := range params {
		params[i] = emit.I32
	}
	return g.Func(params, nil)
}

// splitter divides by 2^w, rounding to nearest.
type splitter struct {
	*emit.Func
	magic, scale value
}

// Adding 1.5·2^(52+w) pushes the low w bits out of a double.
func (g *generator) splitter(f *emit.Func) splitter {
	return splitter{f, f.Let(constant(math.Ldexp(1.5, 52+g.radix))), f.Let(constant(math.Ldexp(1, -g.radix)))}
}

// split returns low and high with x = low + high·2^w and |low| at most 2^(w-1).
func (s splitter) split(x value) (low, high value) {
	x = s.Let(x)
	rounded := s.Let(x.Add(s.magic).Sub(s.magic))
	return s.Let(x.Sub(rounded)), rounded.Mul(s.scale)
}

// emitRow writes row(t, x, y, size), which adds to the columns at t the product
// of one block at x and size bytes of limbs at y. The block stays in registers,
// and so do the sums of the columns that are still open.
func (g *generator) emitRow() *emit.Func {
	f := g.function(4)
	t, y := f.Params[0], f.Params[2]
	var x, open [block]value
	for r := range block {
		x[r], open[r] = f.Let(load(f.Params[1], r)), f.Local(emit.F64x2)
	}
	end := f.Let(y.Add(f.Params[3]))
	f.While(y.LtU(end), func() {
		for j := range block {
			limb := f.Let(load(y, j))
			f.Store(t, j*vec, x[0].Mul(limb).Add(open[j]).Add(load(t, j)))
			for r := 1; r < block-1; r++ {
				sum := open[(j+r)%block]
				f.Set(sum, x[r].Mul(limb).Add(sum))
			}
			f.Set(open[(j+block-1)%block], x[block-1].Mul(limb))
		}
		f.Set(t, t.Add(emit.Int32(block*vec)))
		f.Set(y, y.Add(emit.Int32(block*vec)))
	})
	for j := range block - 1 {
		f.Store(t, j*vec, load(t, j).Add(open[j]))
	}
	return f
}

// emitDigits writes digits(offset), which finds the quotient digits that clear
// one block of u and of v, and passes the block's carry on. The digits of u are
// m, which v must lose first. The two chains overlap in the processor.
func (g *generator) emitDigits() *emit.Func {
	f := g.function(1)
	s := g.splitter(f)
	columns := [2]value{f.Let(f.Params[0].Add(address(g.u))), f.Let(f.Params[0].Add(address(g.v)))}
	carry := [2]value{f.Local(emit.F64x2), f.Local(emit.F64x2)}
	var q [2][block]value
	for r := range block {
		for half, digits := range []int{g.qu, g.qv} {
			sum := load(columns[half], r)
			if half == 1 {
				sum = sum.Sub(q[0][r])
			}
			for j := range r {
				sum = sum.Add(q[half][j].Mul(load(address(g.n), r-j)))
			}
			sum = f.Let(sum.Add(carry[half]))
			low, _ := s.split(sum)
			q[half][r], _ = s.split(low.Mul(load(address(g.nInv), 0)))
			f.Store(address(digits), r*vec, q[half][r])
			f.Set(carry[half], sum.Add(q[half][r].Mul(load(address(g.n), 0))).Mul(s.scale))
		}
	}
	for half, at := range columns {
		f.Store(at, block*vec, load(at, block).Add(carry[half]))
	}
	return f
}

// emitCarry writes carry(z, t), which turns columns into limbs. Two rounds of
// carries bring 2^53 down to 2^(w-1) + 2^(53-2w) + 1, and neither has to wait for
// a carry to ripple. The top limb is small because the number is below R/8.
func (g *generator) emitCarry() *emit.Func {
	f := g.function(2)
	z, t, s := f.Params[0], f.Params[1], g.splitter(f)
	first, second := f.Local(emit.F64x2), f.Local(emit.F64x2)
	f.For(emit.Int32(0), emit.Int32(g.size-vec), vec, func(i value) {
		low, high := s.split(load(t.Add(i), 0))
		lower, higher := s.split(low.Add(first))
		f.Store(z.Add(i), 0, lower.Add(second))
		f.Set(first, high)
		f.Set(second, higher)
	})
	f.Store(z, g.size-vec, load(t, g.limbs-1).Add(first).Add(second))
	return f
}

func (g *generator) eachBlock(f *emit.Func, body func(offset value)) {
	f.For(emit.Int32(0), emit.Int32(g.size), block*vec, body)
}

// emitReduce writes reduce(z), which divides u + vN by R into the residue z.
func (g *generator) emitReduce() *emit.Func {
	digits, carry := g.emitDigits(), g.emitCarry()
	f := g.function(1)
	z, size := f.Params[0], emit.Int32(g.size)
	g.eachBlock(f, func(i value) {
		f.Call(digits, i)
		f.Call(g.row, i.Add(address(g.u)), address(g.qu), address(g.n), size)
		f.Call(g.row, i.Add(address(g.v)), address(g.qv), address(g.n), size)
	})
	f.Call(carry, z, address(g.u+g.size))
	f.Call(carry, z.Add(size), address(g.v+g.size))
	f.Zero(address(g.u), emit.Int32(2*g.size))
	f.Zero(address(g.v), emit.Int32(2*g.size))
	return f
}

// emitMul writes mul(z, x, y), for z = xy/R. The residues may be the same.
func (g *generator) emitMul() *emit.Func {
	f := g.function(3)
	x, y, size := f.Params[1], f.Params[2], emit.Int32(g.size)
	g.eachBlock(f, func(i value) {
		f.Call(g.row, i.Add(address(g.u)), x.Add(i), y, size)
		f.Call(g.row, i.Add(address(g.v)), x.Add(i), y.Add(size), size)
		f.Call(g.row, i.Add(address(g.v)), x.Add(size).Add(i), y, size)
	})
	f.Call(g.reduce, f.Params[0])
	return f
}

// emitSquare writes square(z), for z = z²/R.
func (g *generator) emitSquare() *emit.Func {
	f := g.function(1)
	z, size, step := f.Params[0], emit.Int32(g.size), emit.Int32(block*vec)
	g.eachBlock(f, func(i value) {
		x, diagonal := f.Let(z.Add(i)), f.Let(i.Add(i).Add(address(g.u)))
		for r := range block {
			f.Store(address(g.doubled), r*vec, load(x, r).Add(load(x, r)))
		}
		f.Call(g.row, diagonal, x, x, step)
		f.Call(g.row, diagonal.Add(step), address(g.doubled), x.Add(step), size.Sub(i).Sub(step))
		f.Call(g.row, i.Add(address(g.v)), address(g.doubled), z.Add(size), size)
	})
	f.Call(g.reduce, z)
	return f
}
