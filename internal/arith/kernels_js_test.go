package arith

import (
	"flag"
	"os"
	"syscall/js"
	"testing"

	"github.com/blindmatch/blindmatch/internal/arith/curve"
	"github.com/blindmatch/blindmatch/internal/arith/pool"
)

var unfused = flag.Bool("unfused", false, "use the kernels that need no fused multiply-add")

func TestMain(m *testing.M) {
	flag.Parse()
	if *unfused {
		k := loadKernels(curve.Unfused)
		activeKernels = func() *kernels { return k }
	}
	if files := js.Global().Get("testFiles"); files.Truthy() {
		readVectors = func(name string) ([]byte, error) {
			if !files.Get(name).Truthy() {
				return nil, os.ErrNotExist
			}
			return []byte(files.Get(name).String()), nil
		}
	}
	m.Run()
}

// Without this, a broken kernel would pass every test on the fallback.
func TestKernelsAreInUse(t *testing.T) {
	if !pool.Available() {
		t.Skip("needs the worker pool: e2e/kernels.test.mjs runs this in browsers")
	}
	want := curve.Fused
	if *unfused {
		want = curve.Unfused
	}
	if k := activeKernels(); k == nil || k.field != want {
		_, err := pool.Compile(want.Module())
		t.Fatalf("kernels are %v, want %d limbs; compiling them gave the error %v", k, want, err)
	}
}
