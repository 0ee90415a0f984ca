package montgomery

import "github.com/blindmatch/blindmatch/internal/arith/emit"

// Kernel is the name of the module's kernel. Its items are pairs of powers, as
// Shape.Pack writes them; its shared data is Shape.Shared.
const Kernel = "power"

// Shape is the layout for moduli up to some length.
type Shape struct {
	limbs int
	radix int // w, the bits in a limb
}

// ShapeFor returns the shape for moduli of at most the given bits, up to 14,000.
//
// A column sums at most 3·limbs products of two limbs, each limb within 0.1% of
// 2^(w-1), and one carry. That is below 2^53 for 170 limbs of 23 bits, or 680 of 22.
func ShapeFor(bits int) Shape {
	for _, limit := range []Shape{{170, 23}, {675, 22}} {
		if limbs := (bits + 3 + limit.radix*block - 1) / (limit.radix * block) * block; limbs <= limit.limbs {
			return Shape{limbs, limit.radix}
		}
	}
	panic("montgomery: the modulus is too long")
}

// An item is N, -1/N, the residue of R, and then for each factor the residue of
// its base times R and the digits of its exponent, most significant first. A
// digit is two bytes, one for each power of the pair.

func (s Shape) digits() int     { return (s.limbs*s.radix + window - 1) / window }
func (s Shape) headerSize() int { return (3*s.limbs + 1) * vec }
func (s Shape) factorSize() int { return 2*s.limbs*vec + 2*s.digits() }

// OutSize returns the length of the result for a pair.
func (s Shape) OutSize() int { return 2 * s.limbs * vec }

// Module returns the kernel for this shape. It takes fixed windows of all
// exponents together, so that the factors share their squarings.
func (s Shape) Module() []byte {
	g := &generator{Module: emit.NewModule(), Shape: s, size: s.limbs * vec}
	residue, table := 2*g.size, 2*g.size<<window
	g.n = g.Static(g.size + vec)
	g.nInv = g.n + g.size
	g.u, g.v = g.Static(2*g.size), g.Static(2*g.size)
	g.qu, g.qv, g.doubled = g.Static(block*vec), g.Static(block*vec), g.Static(block*vec)
	g.row = g.emitRow()
	g.reduce = g.emitReduce()
	mul, square, lookup := g.emitMul(), g.emitSquare(), g.emitLookup()
	z, entry, tables := address(g.Static(residue)), address(g.Static(residue)), address(g.Static(maxFactors*table))

	k := g.Kernel(Kernel, 1)
	factors, skipped := k.Let(emit.Load(emit.I32, k.Shared, 0)), k.Let(emit.Load(emit.I32, k.Shared, 4))
	in, out := k.Let(k.In[0]), k.Let(k.Out)
	eachFactor := func(body func(factor, table value)) {
		k.For(emit.Int32(0), factors, 1, func(i value) {
			factor := k.Let(in.Add(emit.Int32(s.headerSize())).Add(i.Mul(emit.Int32(s.factorSize()))))
			body(factor, k.Let(tables.Add(i.Mul(emit.Int32(table)))))
		})
	}
	k.For(emit.Int32(0), k.Count, 1, func(value) {
		k.Copy(address(g.n), in, emit.Int32(g.size+vec))
		k.Copy(z, in.Add(emit.Int32(g.size+vec)), emit.Int32(residue))
		eachFactor(func(base, powers value) {
			k.Copy(powers, z, emit.Int32(residue))
			k.For(powers, powers.Add(emit.Int32(table-residue)), residue, func(previous value) {
				k.Call(mul, previous.Add(emit.Int32(residue)), previous, base)
			})
		})
		k.For(skipped, emit.Int32(s.digits()), 1, func(digit value) {
			for range window {
				k.Call(square, z)
			}
			eachFactor(func(factor, powers value) {
				k.Call(lookup, entry, powers, factor.Add(emit.Int32(residue)).Add(digit.Shl(1)))
				k.Call(mul, z, z, entry)
			})
		})
		// One more reduction removes the factor R.
		k.Copy(address(g.u), z, emit.Int32(g.size))
		k.Copy(address(g.v), z.Add(emit.Int32(g.size)), emit.Int32(g.size))
		k.Call(g.reduce, out)
		k.Set(out, out.Add(emit.Int32(residue)))
		k.Set(in, in.Add(emit.Int32(s.headerSize())).Add(factors.Mul(emit.Int32(s.factorSize()))))
	})
	return g.Bytes()
}

// emitLookup writes lookup(z, table, digit), which reads every entry of the
// table and keeps in each lane the one that its digit names.
func (g *generator) emitLookup() *emit.Func {
	const stretch = 2 * block // a residue is whole stretches
	f := g.function(3)
	z, table, digit, residue := f.Params[0], f.Params[1], f.Params[2], 2*g.size
	// Each digit fills both halves of its lane, so 32-bit comparisons make the masks.
	spread := func(lane int) value { return emit.Load8(digit, lane).Extend().Mul(emit.Int64(1<<32 | 1)) }
	wanted := f.Let(emit.Pair(spread(0), spread(1)).As(emit.I32x4))
	zero, one := emit.Int32(0).Splat(), f.Let(emit.Int32(1).Splat())
	f.For(emit.Int32(0), emit.Int32(residue), stretch*vec, func(offset value) {
		var kept [stretch]value
		for j := range kept {
			kept[j] = f.Let(zero)
		}
		index, first := f.Let(zero), f.Let(table.Add(offset))
		f.For(first, first.Add(emit.Int32(residue<<window)), residue, func(at value) {
			mask := f.Let(index.Eq(wanted))
			for j, limb := range kept {
				f.Set(limb, limb.Or(emit.Load(emit.I32x4, at, j*vec).And(mask)))
			}
			f.Set(index, index.Add(one))
		})
		for j, limb := range kept {
			f.Store(z.Add(offset), j*vec, limb)
		}
	})
	return f
}
