package curve

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/blindmatch/blindmatch/internal/arith/emit"
	"github.com/blindmatch/blindmatch/internal/arith/pool"
)

var prime = new(big.Int).Sub(new(big.Int).Lsh(big.NewInt(1), 255), big.NewInt(19))

// edgeLimbs returns an element's limbs and its value. Three in four have every limb
// at or near the bound; one in eight is within a few units of a multiple of p.
func edgeLimbs(r *rand.Rand, g *generator, magnitude int) (limbs []byte, value *big.Int) {
	value = new(big.Int)
	style, sign := r.IntN(8), 1-2*r.Int64N(2)
	for i := range g.n {
		width := g.e(i+1) - g.e(i)
		bound := int64(float64(magnitude) * slack * pow2(width-1))
		limb := bound - r.Int64N(2)*r.Int64N(1000)
		switch style {
		case 0:
			limb = r.Int64N(2*bound) - bound
		case 1:
			limb = 0
			if i == 0 {
				limb = r.Int64N(64) - 32
			} else if i == g.n-1 && magnitude > 1 {
				limb = 1 << width
			}
		case 2, 3:
			limb *= 1 - 2*r.Int64N(2)
		}
		limb *= sign
		limbs = binary.LittleEndian.AppendUint64(limbs, math.Float64bits(float64(limb)*pow2(g.e(i))))
		value.Add(value, new(big.Int).Lsh(big.NewInt(limb), uint(g.e(i))))
	}
	return limbs, value
}

// Random points never come near the limb bounds, so this feeds limbs in directly.
func TestFieldAtItsBounds(t *testing.T) {
	if !pool.Available() {
		t.Skip("needs the worker pool: e2e/kernels.test.mjs runs this in browsers")
	}
	times := func(x, y *big.Int) *big.Int { return new(big.Int).Mul(x, y) }
	for _, c := range []struct {
		name       string
		magnitudes [2]int
		emit       func(b builder, x, y element) element
		want       func(x, y *big.Int) *big.Int
	}{
		{"3 × 4", [2]int{3, 4}, builder.product, times},
		{"1 × 12", [2]int{1, 12}, builder.mul, times},
		{"12 × 1", [2]int{12, 1}, builder.mul, times},
		{"square", [2]int{3, 1}, func(b builder, x, _ element) element { return b.square(x) }, func(x, _ *big.Int) *big.Int { return times(x, x) }},
		{"sum", [2]int{10, 2}, builder.add, func(x, y *big.Int) *big.Int { return new(big.Int).Add(x, y) }},
	} {
		for _, field := range []Field{Fused, Unfused} {
			g := newGenerator(field)
			size := 8 * g.n
			g.pairs("test", 32+size, []int{size, size}, func(b builder, out lanes, in []lanes) {
				operand := func(k int) element {
					return b.newElement(c.magnitudes[k], func(i int) emit.Value {
						return b.Let(emit.Pair(emit.Load(emit.I64, in[k][0], 8*i), emit.Load(emit.I64, in[k][1], 8*i)).As(emit.F64x2))
					})
				}
				z := c.emit(b, operand(0), operand(1))
				b.write(out, 0, z)
				for i, limb := range z.limbs {
					inMagnitudes := limb.Mul(b.float(pow2(1-g.e(i+1)) / float64(z.magnitude)))
					b.StoreLane(out[0], 32+8*i, inMagnitudes, 0)
					b.StoreLane(out[1], 32+8*i, inMagnitudes, 1)
				}
			})
			module, err := pool.Compile(g.module.Bytes())
			if err != nil {
				t.Fatal(err)
			}
			r, in := rand.New(rand.NewPCG(1, uint64(field))), make([][]byte, 2)
			var want []*big.Int
			for range 1001 {
				xLimbs, x := edgeLimbs(r, g, c.magnitudes[0])
				yLimbs, y := edgeLimbs(r, g, c.magnitudes[1])
				in[0], in[1] = append(in[0], xLimbs...), append(in[1], yLimbs...)
				want = append(want, new(big.Int).Mod(c.want(x, y), prime))
			}
			out := module.Run(pool.Call{Kernel: "test", Count: len(want), OutSize: 32 + size, In: in})
			for i, want := range want {
				result := out[i*(32+size):][:32+size]
				slices.Reverse(result[:32])
				if got := new(big.Int).SetBytes(result[:32]); got.Cmp(want) != 0 {
					t.Fatalf("%s on %d limbs, case %d: got %x, want %x", c.name, field, i, got, want)
				}
				for limb := range slices.Chunk(result[32:], 8) {
					if m := math.Float64frombits(binary.LittleEndian.Uint64(limb)); !(math.Abs(m) <= slack+1e-9) {
						t.Fatalf("%s on %d limbs, case %d: a limb is %v times its bound", c.name, field, i, m)
					}
				}
			}
		}
	}
}
