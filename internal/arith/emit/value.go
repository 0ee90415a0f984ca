package emit

import (
	"fmt"
	"slices"
)

// Type is the type of a value. The vector types are views of one 128-bit type.
type Type uint8

// The types. Vectors need SIMD128.
const (
	I32 Type = iota
	I64
	I32x4
	I64x2
	F64x2
)

func (t Type) String() string { return [...]string{"I32", "I64", "I32x4", "I64x2", "F64x2"}[t] }

func (t Type) vector() bool { return t >= I32x4 }

func (t Type) code() byte { return [...]byte{0x7f, 0x7e, 0x7b, 0x7b, 0x7b}[t] }

// Value is an expression. It is evaluated anew wherever a statement uses it,
// with the variables and memory of that moment; Func.Let evaluates it once.
type Value struct {
	t        Type
	variable bool
	code     []byte
}

// Int32 returns an I32 constant.
func Int32(n int) Value { return Value{t: I32, code: signed([]byte{0x41}, int64(int32(n)))} }

// Int64 returns an I64 constant.
func Int64(n uint64) Value { return Value{t: I64, code: signed([]byte{0x42}, int64(n))} }

// Load reads a value of type t at addr + offset. No load needs alignment.
func Load(t Type, addr Value, offset int) Value {
	op := simd(0x00)
	if !t.vector() {
		op = []byte{0x28 + byte(t)}
	}
	return Op(t, access(op, offset), addr.want(I32))
}

// Load8 reads a byte as an I32.
func Load8(addr Value, offset int) Value {
	return Op(I32, access([]byte{0x2d}, offset), addr.want(I32))
}

// Load32 reads an unsigned 32-bit word as an I64.
func Load32(addr Value, offset int) Value {
	return Op(I64, access([]byte{0x35}, offset), addr.want(I32))
}

// LoadSplat reads one lane's worth into every lane of a vector of type t.
func LoadSplat(t Type, addr Value, offset int) Value {
	return Op(t, access(opcodes{I32x4: 0x09, I64x2: 0x0a, F64x2: 0x0a}.of(t), offset), addr.want(I32))
}

// Op applies any instruction, given as bytes, to args and calls the result a t.
func Op(t Type, instruction []byte, args ...Value) Value {
	size := len(instruction)
	for _, arg := range args {
		size += len(arg.code)
	}
	code := make([]byte, 0, size)
	for _, arg := range args {
		code = append(code, arg.code...)
	}
	return Value{t: t, code: append(code, instruction...)}
}

// As views a vector's bits as another vector type.
func (v Value) As(t Type) Value {
	if !v.t.vector() || !t.vector() {
		panic(fmt.Sprintf("emit: cannot view %v as %v", v.t, t))
	}
	v.t = t
	return v
}

func (v Value) want(t Type) Value {
	if v.t != t || v.code == nil {
		panic(fmt.Sprintf("emit: got %v or nothing, want %v", v.t, t))
	}
	return v
}

// opcodes holds an instruction's number for each type that has it.
type opcodes [F64x2 + 1]int

func (o opcodes) of(t Type) []byte {
	switch {
	case o[t] == 0:
		panic(fmt.Sprintf("emit: no such instruction for %v", t))
	case t.vector():
		return simd(o[t])
	}
	return []byte{byte(o[t])}
}

func simd(op int) []byte { return unsigned([]byte{0xfd}, op) }

// access appends a memory operand that promises no alignment.
func access(op []byte, offset int) []byte {
	if offset < 0 {
		panic("emit: negative offset")
	}
	return unsigned(append(slices.Clip(op), 0), offset)
}
