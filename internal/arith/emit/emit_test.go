package emit

import (
	"bytes"
	"testing"
)

// The browser tests of the kernels run what this package writes. These cover
// what those cannot: the edges of an encoding, and refusals.

func TestSignedLEB128(t *testing.T) {
	for n, want := range map[int64][]byte{
		0: {0}, 63: {0x3f}, 64: {0xc0, 0}, -1: {0x7f}, -64: {0x40}, -65: {0xbf, 0x7f},
		-1 << 63: {0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x7f},
	} {
		if got := signed(nil, n); !bytes.Equal(got, want) {
			t.Errorf("%d is %x, want %x", n, got, want)
		}
	}
}

func TestMisusePanics(t *testing.T) {
	f := NewModule().Func([]Type{I32}, nil)
	for name, misuse := range map[string]func(){
		"mixed types":          func() { Int32(1).Add(Int64(1)) },
		"unset value":          func() { Int32(1).Add(Value{}) },
		"missing instruction":  func() { Int32(1).Splat().Rotr(1) },
		"assigned expression":  func() { f.Set(Int32(1), Int32(2)) },
		"missing argument":     func() { f.Call(f) },
		"vector as an address": func() { Load(I64, Int32(1).Splat(), 0) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			misuse()
		})
	}
}
