package records

import (
	"hash/fnv"
	"math/bits"
	"slices"
	"strings"
)

// rowSample is a uniform sample of whole rows, as far as their columns have a
// meaning. A file always gives the same sample, and so the same proposal.
type rowSample struct {
	columns []int
	rows    []sampledRow
	level   int // one row in 2^level is kept
}

type sampledRow struct {
	level int    // the highest at which it is kept
	cells string // each ends in a zero byte
}

const maxSampledRows = 1 << 15

func (s *rowSample) choose(header []string) {
	for i, name := range header {
		if m := meaningOf(name); m != nil && m != rowNumber && len(s.columns) < 24 {
			s.columns = append(s.columns, i)
		}
	}
}

func (s *rowSample) offer(row int, cells []string) {
	level := bits.LeadingZeros64(scramble(uint64(row)))
	if level < s.level || len(s.columns) < 2 {
		return
	}
	var buf [256]byte
	kept := buf[:0]
	for _, i := range s.columns {
		if i < len(cells) {
			kept = append(kept, shorten(cells[i], 60)...)
		}
		kept = append(kept, 0)
	}
	if s.rows = append(s.rows, sampledRow{level, string(kept)}); len(s.rows) > maxSampledRows {
		s.level++
		s.rows = slices.DeleteFunc(s.rows, func(r sampledRow) bool { return r.level < s.level })
	}
}

func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// sampleKeys returns a short key for each sampled row, or 0 where the row has
// none. It returns nil if the table lacks one of the fields.
func (t *Table) sampleKeys(fields []Field) []uint64 {
	b, err := t.Bind(Rule{Fields: fields}, nil)
	if err != nil {
		return nil
	}
	keys, cells := make([]uint64, len(t.people.rows)), make([]string, len(t.columns))
	h, joiner := fnv.New64a(), b.joiner()
	for i, row := range t.people.rows {
		rest := row.cells
		for _, column := range t.people.columns {
			cells[column], rest, _ = strings.Cut(rest, "\x00")
		}
		if joined := joiner(cells); joined != nil {
			h.Reset()
			h.Write(joined)
			keys[i] = scramble(h.Sum64()) | 1
		}
	}
	return keys
}

// eachRepeat calls f for every row whose key an earlier row has, with the first
// such row and the number of them. It returns how many rows have a key.
func eachRepeat(keys []uint64, f func(row, first, earlier int)) int {
	type group struct{ first, size int32 }
	groups, n := make([]group, 2<<bits.Len(uint(len(keys)))), 0
	for row, key := range keys {
		if key == 0 {
			continue
		}
		n++
		i := int(key>>40) & (len(groups) - 1)
		for groups[i].size > 0 && keys[groups[i].first] != key {
			i = (i + 1) & (len(groups) - 1)
		}
		if g := &groups[i]; g.size == 0 {
			g.first = int32(row)
		} else {
			f(row, int(g.first), int(g.size))
		}
		groups[i].size++
	}
	return n
}
