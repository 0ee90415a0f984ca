package session

import (
	"bytes"
	"context"
	"encoding/binary"
	"slices"

	"github.com/blindmatch/blindmatch/pkg/records"
)

// A keyList is the distinct keys of the rows that take part in one rule.
type keyList struct {
	keys   []records.Key
	rows   []uint32 // grouped by key
	starts []uint32 // key i's rows are rows[starts[i]:starts[i+1]]
}

func (l *keyList) rowsOf(key int) []uint32 {
	return l.rows[l.starts[key]:l.starts[key+1]]
}

// readKeys groups a table's rows by key. It leaves out rows with no key, and those with a non-zero
// entry in matched, which may be nil.
func readKeys(ctx context.Context, binding *records.Binding, matched []uint32) (*keyList, error) {
	byRow, err := binding.Keys(ctx)
	if err != nil {
		return nil, readError(ctx, err)
	}

	// Integers sort several times faster than keys do, so sort on 32 bits of the key with the row
	// below them, and then put right the few stretches that share those bits.
	order := make([]uint64, 0, len(byRow))
	for row, key := range byRow {
		if key != (records.Key{}) && (matched == nil || matched[row] == 0) {
			order = append(order, uint64(binary.BigEndian.Uint32(key[:]))<<32|uint64(row))
		}
	}
	slices.Sort(order)
	for from, to := 0, 0; from < len(order); from = to {
		for to = from + 1; to < len(order) && order[to]>>32 == order[from]>>32; {
			to++
		}
		if to-from > 1 {
			slices.SortFunc(order[from:to], func(a, b uint64) int {
				return bytes.Compare(byRow[uint32(a)][:], byRow[uint32(b)][:])
			})
		}
	}

	n := len(order)
	list := &keyList{keys: make([]records.Key, 0, n), rows: make([]uint32, n), starts: make([]uint32, 0, n+1)}
	for i, entry := range order {
		list.rows[i] = uint32(entry)
		if key := byRow[uint32(entry)]; i == 0 || key != list.keys[len(list.keys)-1] {
			list.keys, list.starts = append(list.keys, key), append(list.starts, uint32(i))
		}
	}
	list.starts = append(list.starts, uint32(n))
	return list, nil
}
