// Package emit writes WebAssembly modules from Go, the way avo writes assembly.
// Go's loops and functions run while the module is written, so they unroll and
// inline; Func's methods add statements, and Value's build expressions.
//
//	m := emit.NewModule()
//	k := m.Kernel("double", 1)
//	k.For(emit.Int32(0), k.Count, 1, func(i emit.Value) {
//		at := i.Shl(3)
//		x := k.Let(emit.Load(emit.I64, k.In[0].Add(at), 0))
//		k.Store(k.Out.Add(at), 0, x.Add(x))
//	})
//	wasm := m.Bytes()
//
// Mismatched types are a programmer's error, and panic.
package emit

import (
	"encoding/binary"
	"slices"
)

const pageSize = 1 << 16

// Module is a WebAssembly module with one memory and no imports. It exports
// that memory as "memory", the first address past its static storage as the
// global "heap", and its kernels.
type Module struct {
	funcs    []*Func
	segments [][]byte
	interned map[string]int
	heap     int
}

// NewModule returns an empty module.
func NewModule() *Module { return &Module{interned: map[string]int{}, heap: 64} }

// Static reserves size bytes, zero at first and kept between calls, and returns
// their address, a multiple of 16.
func (m *Module) Static(size int) int {
	addr := m.heap
	m.heap += (size + 15) &^ 15
	return addr
}

// Data returns the address of a read-only copy of b. Equal data is stored once.
func (m *Module) Data(b []byte) int {
	addr, ok := m.interned[string(b)]
	if !ok {
		addr = m.Static(len(b))
		m.interned[string(b)] = addr
		m.segments = append(m.segments, slices.Concat([]byte{0}, Int32(addr).code, []byte{opEnd}, sized(b)))
	}
	return addr
}

// Func adds an internal function.
func (m *Module) Func(params, results []Type) *Func {
	f := &Func{index: len(m.funcs), results: results}
	for _, t := range params {
		f.Params = append(f.Params, f.Local(t))
	}
	m.funcs = append(m.funcs, f)
	return f
}

// Kernel is an exported function in the form that package pool calls. All its
// parameters are I32, and all but Count are addresses, multiples of 64.
type Kernel struct {
	*Func
	Count   Value   // the number of items, at least 1
	Out     Value   // Count results; not zeroed
	Shared  Value   // data common to all items
	Scratch Value   // working memory; not zeroed
	In      []Value // Count operands each
}

// Kernel adds a kernel whose items have the given number of operands.
func (m *Module) Kernel(name string, operands int) Kernel {
	f := m.Func(slices.Repeat([]Type{I32}, 4+operands), nil)
	f.export = name
	return Kernel{f, f.Params[0], f.Params[1], f.Params[2], f.Params[3], f.Params[4:]}
}

// Bytes returns the module in the binary format.
func (m *Module) Bytes() []byte {
	var types, indexes, bodies [][]byte
	exports := [][]byte{
		append(sized([]byte("memory")), 2, 0),
		append(sized([]byte("heap")), 3, 0),
	}
	for i, f := range m.funcs {
		types = append(types, f.signature())
		indexes = append(indexes, unsigned(nil, i))
		bodies = append(bodies, sized(f.body()))
		if f.export != "" {
			exports = append(exports, unsigned(append(sized([]byte(f.export)), 0), i))
		}
	}
	return slices.Concat(
		[]byte("\x00asm\x01\x00\x00\x00"),
		section(1, types...),
		section(3, indexes...),
		section(5, unsigned([]byte{0}, m.heap/pageSize+1)),
		section(6, slices.Concat([]byte{I32.code(), 0}, Int32(m.heap).code, []byte{opEnd})),
		section(7, exports...),
		section(10, bodies...),
		section(11, m.segments...),
	)
}

func section(id byte, entries ...[]byte) []byte {
	return append([]byte{id}, sized(vector(entries))...)
}

func vector(entries [][]byte) []byte {
	return append(unsigned(nil, len(entries)), slices.Concat(entries...)...)
}

func sized(b []byte) []byte { return append(unsigned(nil, len(b)), b...) }

// unsigned and signed append LEB128 numbers.
func unsigned(b []byte, n int) []byte { return binary.AppendUvarint(b, uint64(n)) }

func signed(b []byte, n int64) []byte {
	for n < -64 || n > 63 {
		b = append(b, byte(n)|0x80)
		n >>= 7
	}
	return append(b, byte(n)&0x7f)
}
