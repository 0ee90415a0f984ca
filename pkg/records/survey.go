package records

import (
	"context"
	"slices"
	"strings"
)

// column is a Column and what the survey saw in it.
type column struct {
	Column
	meaning *meaning
	style   style
	sample  []string // trimmed values that are not blank, spread over the file
	dates   dateEvidence
	marks   markEvidence
}

const (
	previewRows   = 10
	sampleCells   = 1 << 18 // in all columns together
	sampleCellLen = 100
)

// survey counts the rows and checks their width, and gathers what settles each
// column: a sample of its values, and every value that shows a date order.
func (t *Table) survey(ctx context.Context) error {
	t.columns = make([]column, t.width+t.spare)
	// Each doubling of a column's values adds quota/2 of them to its sample.
	quota := max(2, min(512, sampleCells/8/len(t.columns)))
	seen, stride := make([]int, len(t.columns)), make([]int, len(t.columns))
	t.people.choose(t.header)
	short, shortLine, totalLine := 0, 0, 0
	var err error
	t.checksum, err = t.scan(ctx, func(line int, cells []string) error {
		if t.rows++; t.rows > MaxRows {
			return fail(KindLimit, "%s has more than the limit of %d rows; split it", t.name, MaxRows)
		}
		if len(cells) > len(t.columns) {
			if !isEmptyRow(cells[len(t.columns):]) {
				return fail(KindFormat, "%s, line %d: %d cells, but the table has %s; put quotes around any value that has a %s in it",
					t.name, line, len(cells), count(len(t.columns), "column"), delimiterName(t.delimiter)).at(line)
			}
			cells = cells[:len(t.columns)]
		}
		if len(cells) < t.width {
			if short++; short == 1 {
				shortLine = line
			}
		}
		if t.rows <= previewRows {
			row := make([]string, len(t.columns))
			for i, cell := range cells {
				row[i] = strings.Clone(shorten(cell, 200))
			}
			t.preview = append(t.preview, row)
		}
		if totalLine = 0; isTotal(cells[0]) {
			totalLine = line
		}
		t.people.offer(t.rows, cells)
		for i, cell := range cells {
			if cell = unwrap(cell); cell == "" {
				continue
			}
			c := &t.columns[i]
			t.width = max(t.width, i+1)
			c.dates.observe(cell, line)
			if seen[i]++; seen[i]&stride[i] == 0 && !isPlaceholder(cell) {
				c.sample = append(c.sample, strings.Clone(shorten(cell, sampleCellLen)))
			}
			if seen[i] == quota*(stride[i]+1) {
				stride[i] = stride[i]*2 + 1
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	t.columns = t.columns[:t.width]
	for i := range t.preview {
		t.preview[i] = t.preview[i][:t.width]
	}
	if short > 0 {
		t.warn("Fewer cells than columns in %s, first on line %d; the last columns count as blank there.", count(short, "row"), shortLine)
	}
	if t.header != nil && t.rows > 2 && isSubheading(t.preview[0], t.preview[1:]) {
		t.warn("The first row under the header looks like units or a second header, but is read as data. Remove it if it is not.")
	}
	if totalLine > 0 {
		t.warn("The last row, on line %d, looks like a total but is read as data. Remove it if it is one.", totalLine)
	}
	return nil
}

// isSubheading recognises a row without a digit that has words above columns of numbers.
func isSubheading(row []string, below [][]string) bool {
	odd := false
	for i, cell := range row {
		if countDigits(cell) > 0 {
			return false
		}
		odd = odd || !isPlaceholder(trim(cell)) && !slices.ContainsFunc(below, func(r []string) bool { return countDigits(r[i]) == 0 || !isData(trim(r[i])) })
	}
	return odd
}

func isTotal(cell string) bool {
	return len(cell) >= 5 && strings.EqualFold(cell[:5], "total") || len(cell) == 11 && strings.EqualFold(cell, "grand total")
}

// share returns the fraction of the sample for which f holds, or 0 if it is empty.
func (c *column) share(f func(string) bool) float64 {
	n := 0
	for _, s := range c.sample {
		if f(s) {
			n++
		}
	}
	return float64(n) / float64(max(1, len(c.sample)))
}

// readable returns the fraction of the sample that suits a type. A number that
// lost its digits suits, since it is no sign of another type.
func (c *column) readable(typ Type) float64 {
	var buf []byte
	return c.share(func(s string) bool {
		var v verdict
		buf, v = normalise(buf[:0], s, typ, "", &c.style)
		return v == usable || v == blank || v == lostDigits
	})
}

func (c *column) reads(typ Type) bool { return len(c.sample) == 0 || c.readable(typ) >= 0.5 }

// distinct returns the fraction of the sample that does not repeat an earlier value.
func (c *column) distinct() float64 {
	seen := make(map[string]bool, len(c.sample))
	return c.share(func(s string) bool {
		first := !seen[s]
		seen[s] = true
		return first
	})
}
