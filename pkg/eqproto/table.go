package eqproto

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"slices"
)

// Table is Alice's encrypted value. She sends each table to one peer only.
type Table struct {
	width int
	cells []byte // for each bit, most significant first: the cells for 0 and 1
}

// NewTable encrypts x.
func NewTable(ctx context.Context, key PrivateKey, x Value) (*Table, error) {
	return NewPrepared(key).NewTable(ctx, x)
}

// ParseTable reads the output of Table.Bytes, for a table of the agreed width,
// and validates every cell.
func ParseTable(key PublicKey, width int, b []byte) (*Table, error) {
	if err := checkWidth(width, MaxWidth); err != nil {
		return nil, err
	}
	if size := 2 * width * key.CiphertextSize(); len(b) != size {
		return nil, violation("a table of %d bits has %d bytes, not %d", width, size, len(b))
	}
	if err := key.Validate(b); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrProtocol, err)
	}
	return &Table{width, bytes.Clone(b)}, nil
}

// Bytes returns the cells: for each bit, most significant first, the cell for 0
// and then the cell for 1.
func (t *Table) Bytes() []byte { return bytes.Clone(t.cells) }

// blankColumns builds the columns of a table for the value 0.
func blankColumns(ctx context.Context, key PrivateKey, count int) ([]byte, error) {
	zeros, err := key.EncryptZeros(ctx, count)
	if err != nil {
		return nil, err
	}
	random, err := key.EncryptRandom(ctx, count)
	if err != nil {
		return nil, err
	}
	size := key.CiphertextSize()
	columns := make([]byte, 0, 2*count*size)
	for at := 0; at < len(zeros); at += size {
		columns = append(append(columns, zeros[at:at+size]...), random[at:at+size]...)
	}
	return columns, nil
}

// turnColumns swaps the two cells of each column whose bit is 1. That turns
// blank columns into Alice's table, and her table into Bob's path through it.
func turnColumns(columns, bits []byte, size int) {
	for i, column := range slices.Collect(slices.Chunk(columns, 2*size)) {
		swapIf(bits[i], column[:size], column[size:])
	}
}

// swapIf exchanges a and b if bit is 1, in constant time.
func swapIf(bit byte, a, b []byte) {
	le, mask := binary.LittleEndian, -uint64(bit)
	for ; len(a) >= 8; a, b = a[8:], b[8:] {
		x, y := le.Uint64(a), le.Uint64(b)
		le.PutUint64(a, x^(x^y)&mask)
		le.PutUint64(b, y^(x^y)&mask)
	}
	for i := range a {
		diff := (a[i] ^ b[i]) & byte(mask)
		a[i], b[i] = a[i]^diff, b[i]^diff
	}
}
