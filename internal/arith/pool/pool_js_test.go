package pool

import (
	"encoding/binary"
	"sync"
	"testing"
	"time"

	"github.com/blindmatch/blindmatch/internal/arith/emit"
)

// affine computes a × shared + b on 64-bit words, by way of its scratch memory.
func affine(t *testing.T) *Module {
	if !Available() {
		t.Skip("needs the worker pool: e2e/kernels.test.mjs runs this in browsers")
	}
	m := emit.NewModule()
	k := m.Kernel("affine", 2)
	k.For(emit.Int32(0), k.Count.Shl(3), 8, func(at emit.Value) {
		k.Store(k.Scratch, 0, emit.Load(emit.I64, k.In[0].Add(at), 0).Mul(emit.Load(emit.I64, k.Shared, 0)))
		k.Store(k.Out.Add(at), 0, emit.Load(emit.I64, k.Scratch, 0).Add(emit.Load(emit.I64, k.In[1].Add(at), 0)))
	})
	module, err := Compile(m.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	return module
}

func TestRun(t *testing.T) {
	le := binary.LittleEndian
	modules := []*Module{affine(t), affine(t)}
	var wg sync.WaitGroup
	for which, n := range []int{0, 1, 2, 9, 101, 1001, 100_001} {
		wg.Go(func() {
			var a, b []byte
			for i := range uint64(n) {
				a, b = le.AppendUint64(a, i), le.AppendUint64(b, i*i)
			}
			out := modules[which%2].Run(Call{
				Kernel: "affine", Count: n, OutSize: 8, Scratch: 8, Cost: 10 * time.Microsecond,
				Shared: le.AppendUint64(nil, uint64(n)), In: [][]byte{a, b},
			})
			for i := range uint64(n) {
				if got, want := le.Uint64(out[8*i:]), i*uint64(n)+i*i; got != want {
					t.Errorf("item %d of %d is %d, want %d", i, n, got, want)
					return
				}
			}
		})
	}
	wg.Wait()
}

func TestCompileRefusesBadModule(t *testing.T) {
	if _, err := Compile([]byte("not a module")); err == nil {
		t.Error("no error")
	}
}
