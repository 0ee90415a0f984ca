package curve

import (
	"slices"

	"github.com/blindmatch/blindmatch/internal/arith/emit"
)

// Both multiplications cut the scalar into signed digits of a fixed width, and
// fetch each digit's multiple by reading a whole table and masking. The work and
// the addresses are the same for every scalar.

const (
	// A variable base pays for its table at every multiplication, so it is small.
	variableWidth = 4
	variableRows  = 64

	// BaseWidth is the width in bits of a digit for a fixed base.
	BaseWidth = 5
	// BaseRows and BaseColumns give the shape of a fixed base's table. Entry
	// (i, j) is the base times (j+1) × 2^(BaseWidth × i).
	BaseRows, BaseColumns = 51, 1 << (BaseWidth - 1)
)

// scalars is the address of a copy of both lanes' scalars, each with zero bytes around it.
type scalars int

const scalarStride = 48

func (b builder) newScalars() scalars { return scalars(b.module.Static(2 * scalarStride)) }

func (b builder) copyScalars(s scalars, at lanes) {
	for lane, addr := range at {
		for offset := 0; offset < 32; offset += 16 {
			b.Store(emit.Int32(int(s)), lane*scalarStride+1+offset, emit.Load(emit.I64x2, addr, offset))
		}
	}
}

// digit returns the size of digit i, and a mask for its sign. In Booth's
// recoding, that digit is its own window read as a signed number, plus the bit
// below. It lies within ±2^(width-1), and no carry runs between digits. The last
// window's top bit must be zero, which holds for scalars below 2^254.
func (b builder) digit(s scalars, i emit.Value, width int) (size, negative emit.Value) {
	position := b.Let(i.Mul(emit.Int32(width)).Add(emit.Int32(7)))
	window := func(lane int) emit.Value {
		return emit.Load32(position.Shr(3), int(s)+lane*scalarStride).ShrBy(position.And(emit.Int32(7)).Extend())
	}
	bits := b.Let(emit.Pair(window(0), window(1)).And(b.word(1<<(width+1) - 1)))
	negative = b.Let(bits.Shr(width).Neg())
	// Complementing the bits negates the digit.
	return b.Let(bits.Xor(negative).And(b.word(1<<width - 1)).Add(b.word(1)).Shr(1)), negative
}

// lookUp returns the addend for a digit, from the multiples 1 to entries. It
// reads limb i of element k of multiple j+1 as limb(j, k × n + i).
func (b builder) lookUp(size, negative emit.Value, entries, elements int, limb func(j, i int) emit.Value) addend {
	mask := func(j int) emit.Value { return b.Let(size.Eq(b.word(uint64(j))).As(emit.F64x2)) }
	q := make(addend, elements)
	// Eight masks at a time fit in registers.
	for from := 0; from < entries; from += 8 {
		var masks [8]emit.Value
		for j := range masks {
			masks[j] = mask(from + j + 1)
		}
		for k, before := range q {
			q[k] = b.newElement(addendMagnitude, func(i int) emit.Value {
				v := limb(from, k*b.n+i).And(masks[0])
				for j := 1; j < len(masks); j++ {
					v = v.Or(limb(from+j, k*b.n+i).And(masks[j]))
				}
				if from > 0 {
					v = v.Or(before.limbs[i])
				}
				return b.Let(v)
			})
		}
	}
	// The digit 0 matched nothing. Its addend is (1, 1, 0, 2).
	zero := mask(0)
	for k, value := range []float64{1, 1, 0, 2}[:elements] {
		b.Set(q[k].limbs[0], q[k].limbs[0].Or(b.float(value).And(zero)))
	}
	return b.negateAddendIf(negative, q)
}

// step defines a function of I32s that works on static memory. Browsers optimize
// a function between calls, never during one, so inner loops are made of such
// short calls.
func (g *generator) step(params int, body func(b builder, params []emit.Value)) *emit.Func {
	f := g.module.Func(slices.Repeat([]emit.Type{emit.I32}, params), nil)
	body(builder{f, g}, f.Params)
	return f
}

func (b builder) loadPoint(addr int) extended {
	at := func(k int) element { return b.load(emit.Int32(addr), k*b.size(), 1) }
	return extended{at(0), at(1), at(2), at(3)}
}

func (b builder) storePoint(addr int, coordinates ...element) {
	for k, x := range coordinates {
		b.store(emit.Int32(addr), k*b.size(), 1, x)
	}
}

// mulKernel multiplies each point by its scalar: four doublings and an addition a digit.
func (g *generator) mulKernel() {
	const entries = 1 << (variableWidth - 1)
	entrySize := 4 * g.size()
	table, sum := g.module.Static(entries*entrySize), g.module.Static(4*g.size())
	g.pairs("mul", extendedSize, []int{extendedSize, 32}, func(b builder, out lanes, in []lanes) {
		s := b.newScalars()
		// Only the last doubling of a digit needs T, and only the last addition.
		double := g.step(1, func(b builder, withT []emit.Value) {
			p := b.loadPoint(sum)
			b.finish(sum, b.double(p.x, p.y, p.z), withT[0])
		})
		add := g.step(1, func(b builder, i []emit.Value) {
			size, negative := b.digit(s, i[0], variableWidth)
			q := b.lookUp(size, negative, entries, 4, func(j, i int) emit.Value {
				return emit.Load(emit.F64x2, emit.Int32(0), table+j*entrySize+16*i)
			})
			b.finish(sum, b.addPoint(b.product, b.loadPoint(sum), q), i[0].Eq(emit.Int32(0)))
		})

		b.copyScalars(s, in[1])
		multiple := b.readPoint(in[0])
		first := b.toAddend(multiple)
		keep := func(at emit.Value, q addend) {
			for k, x := range q {
				b.store(at, table+k*g.size(), addendMagnitude, x)
			}
		}
		keep(emit.Int32(0), first)
		b.For(emit.Int32(entrySize), emit.Int32(entries*entrySize), entrySize, func(at emit.Value) {
			b.setPoint(multiple, b.addPoint(b.mul, multiple, first).extended(b.mul))
			keep(at, b.toAddend(multiple))
		})

		b.storePoint(sum, b.identity().coordinates()...)
		b.Call(add, emit.Int32(variableRows-1))
		b.For(emit.Int32(variableRows-2), emit.Int32(-1), -1, func(i emit.Value) {
			for j := range variableWidth {
				b.Call(double, emit.Int32((j+1)/variableWidth))
			}
			b.Call(add, i)
		})
		b.writePoint(out, b.loadPoint(sum))
	})
}

// finish stores c as the point at addr, leaving out T unless withT.
func (b builder) finish(addr int, c completed, withT emit.Value) {
	keep := func(k int, x element) { b.store(emit.Int32(addr), k*b.size(), 1, x) }
	keep(0, b.product(c.e, c.f))
	keep(2, b.product(c.g, c.f))
	keep(1, b.product(c.g, c.h))
	b.If(withT, func() { keep(3, b.product(c.e, c.h)) })
}

// entrySize is the length of an entry of a fixed base's table: an affine addend, in one lane.
func (g *generator) entrySize() int { return Field(g.n).EntrySize() }

// entryKernel turns points into entries for a fixed base's table.
func (g *generator) entryKernel() {
	g.pairs("entry", g.entrySize(), []int{extendedSize}, func(b builder, out lanes, in []lanes) {
		p := b.readPoint(in[0])
		inverse := b.invert(p.z)
		for k, x := range b.toAddend(p)[:3] {
			for i, limb := range b.mul(x, inverse).limbs {
				for lane, addr := range out {
					b.StoreLane(addr, 8*(k*g.n+i), limb, lane)
				}
			}
		}
	})
}

// baseKernel multiplies the base whose table is shared: one addition a digit, no doubling.
func (g *generator) baseKernel() {
	sum := g.module.Static(4 * g.size())
	k := g.module.Kernel("base", 1)
	b := builder{k.Func, g}
	s := b.newScalars()
	add := g.step(2, func(b builder, params []emit.Value) {
		row, i := params[0], params[1]
		size, negative := b.digit(s, i, BaseWidth)
		q := b.lookUp(size, negative, BaseColumns, 3, func(j, i int) emit.Value {
			return emit.LoadSplat(emit.F64x2, row, j*g.entrySize()+8*i)
		})
		b.finish(sum, b.addPoint(b.product, b.loadPoint(sum), q), emit.Int32(1))
	})
	b.eachPair(k.Count, func(i emit.Value) {
		b.copyScalars(s, b.pair(k, k.In[0], i, 32))
		b.storePoint(sum, b.identity().coordinates()...)
		b.For(emit.Int32(0), emit.Int32(BaseRows), 1, func(row emit.Value) {
			b.Call(add, k.Shared.Add(row.Mul(emit.Int32(BaseColumns*g.entrySize()))), row)
		})
		b.writePoint(b.pair(k, k.Out, i, extendedSize), b.loadPoint(sum))
	})
}
