package eqproto

import (
	"encoding/binary"
	"fmt"
)

// MaxWidth is the greatest width of a Value, in bits.
const MaxWidth = 512

// Value is an unsigned number of a fixed, public width.
type Value struct {
	bits []byte // 0 or 1 each, most significant first
}

// NewValue returns x as a value of width bits. It refuses an x that does not fit.
func NewValue(x uint64, width int) (Value, error) {
	return ValueFromBytes(binary.BigEndian.AppendUint64(nil, x), width)
}

// ValueFromBytes returns the big-endian number b as a value of width bits. It
// refuses a number that does not fit.
func ValueFromBytes(b []byte, width int) (Value, error) {
	if err := checkWidth(width, MaxWidth); err != nil {
		return Value{}, err
	}
	bits := appendBits(make([]byte, max(0, width-8*len(b))), b, 0, 8*len(b))
	var excess byte
	for _, bit := range bits[:len(bits)-width] {
		excess |= bit
	}
	if excess != 0 {
		return Value{}, fmt.Errorf("the value does not fit in %d bits", width)
	}
	return Value{bits[len(bits)-width:]}, nil
}

func checkWidth(width, limit int) error {
	if width < 1 || width > limit {
		return fmt.Errorf("the width must be 1 to %d bits, not %d", limit, width)
	}
	return nil
}

// appendBits appends bits from to to-1 of b, counted from its top.
func appendBits(bits, b []byte, from, to int) []byte {
	for i := from; i < to; i++ {
		bits = append(bits, b[i/8]>>(7-i%8)&1)
	}
	return bits
}

// Width returns the number of bits.
func (v Value) Width() int { return len(v.bits) }

// OneEncoding returns the prefixes of v that end in 1, shortest first, with the
// most significant bit on the left (the paper's Definition 1).
func (v Value) OneEncoding() []string { return v.encoding(1) }

// ZeroEncoding returns the prefixes of v that end in 0, with that bit turned to
// 1 (Definition 2). x > y exactly when the one-encoding of x and the
// zero-encoding of y share a string (Theorem 1).
func (v Value) ZeroEncoding() []string { return v.encoding(0) }

func (v Value) encoding(last byte) []string {
	var set []string
	var prefix []byte
	for _, bit := range v.bits {
		if bit == last {
			set = append(set, string(prefix)+"1")
		}
		prefix = append(prefix, '0'+bit)
	}
	return set
}

// complement flips every bit, which reverses the order of values.
func (v Value) complement() Value {
	bits := make([]byte, len(v.bits))
	for i, bit := range v.bits {
		bits[i] = bit ^ 1
	}
	return Value{bits}
}

// predecessor returns v-1, wrapping at 0, and 1 if it wrapped.
func (v Value) predecessor() (Value, byte) {
	bits, borrow := make([]byte, len(v.bits)), byte(1)
	for i := len(bits) - 1; i >= 0; i-- {
		bits[i] = v.bits[i] ^ borrow
		borrow &^= v.bits[i]
	}
	return Value{bits}, borrow
}
