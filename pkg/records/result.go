package records

import (
	"bufio"
	"context"
	"errors"
	"io"
	"strconv"
	"strings"
)

// Match is one of a party's own rows that matched.
type Match struct {
	ID      int        `json:"id"`                // the same on every side
	Rule    int        `json:"rule"`              // index into the result's rules
	Row     int        `json:"row"`               // index into the table
	Partner [][]string `json:"partner,omitempty"` // shared cells, one entry per distinct partner row
}

// Result is what one party learned about its own rows.
type Result struct {
	Table          *Table
	Rules          []Rule
	PartnerColumns []string
	Matches        []Match // sorted by Row
}

// Header returns match_id, rule, row, the table's columns, then the partner's
// as partner_<name>. A name that is taken gets a number: rule_2.
func (r *Result) Header() []string {
	header := append([]string{"match_id", "rule", "row"}, r.Table.names()...)
	for _, name := range r.PartnerColumns {
		header = append(header, inert("partner_"+Printable(name)))
	}
	return uniqueNames(header)
}

// Len returns the number of lines that [Result.Each] gives.
func (r *Result) Len() int {
	n := 0
	for _, m := range r.Matches {
		n += max(1, len(m.Partner))
	}
	return n
}

// Each calls f for every line of the result: one per partner entry of a match,
// or one if it has none. Own cells are unchanged; the rule and the partner's
// cells cannot act as formulas or terminal escapes. What [Table.Each] says of
// the cells and of a changed file holds here too.
func (r *Result) Each(ctx context.Context, f func(cells []string) error) error {
	for i, m := range r.Matches {
		if m.Rule < 0 || m.Rule >= len(r.Rules) || m.Row < 0 || m.Row >= r.Table.Len() || i > 0 && m.Row < r.Matches[i-1].Row {
			return errors.New("records: matches are out of range or not sorted by row")
		}
	}
	labels := make([]string, len(r.Rules))
	for i, rule := range r.Rules {
		labels[i] = inert(rule.Label())
	}
	line := make([]string, 3+len(r.Table.columns)+len(r.PartnerColumns))
	shared := line[3+len(r.Table.columns):]
	rest := r.Matches
	return r.Table.Each(ctx, func(index int, cells []string) error {
		for ; len(rest) > 0 && rest[0].Row == index; rest = rest[1:] {
			m := rest[0]
			for entry := range max(1, len(m.Partner)) {
				line[0], line[1], line[2] = strconv.Itoa(m.ID), labels[m.Rule], strconv.Itoa(index+1)
				copy(line[3:], cells)
				for i := range shared {
					shared[i] = ""
					if entry < len(m.Partner) && i < len(m.Partner[entry]) {
						shared[i] = inert(m.Partner[entry][i])
					}
				}
				if err := f(line); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// WriteCSV writes the header and every line as UTF-8 CSV. After an error, what
// was written must be discarded.
func (r *Result) WriteCSV(ctx context.Context, w io.Writer) error {
	out := bufio.NewWriterSize(w, 64<<10)
	write := func(cells []string) error {
		_, err := out.Write(appendCSV(out.AvailableBuffer(), cells))
		return err
	}
	if err := write(r.Header()); err != nil {
		return err
	}
	if err := r.Each(ctx, write); err != nil {
		return err
	}
	return out.Flush()
}

func appendCSV(dst []byte, cells []string) []byte {
	for i, cell := range cells {
		if i > 0 {
			dst = append(dst, ',')
		}
		if needsQuotes(cell) {
			dst = append(append(append(dst, '"'), strings.ReplaceAll(cell, `"`, `""`)...), '"')
		} else {
			dst = append(dst, cell...)
		}
	}
	return append(dst, '\n')
}

func needsQuotes(cell string) bool {
	for i := 0; i < len(cell); i++ {
		if c := cell[i]; c == ',' || c == '"' || c == ';' || c < ' ' {
			return true
		}
	}
	return false
}

// uniqueNames numbers the names that repeat an earlier one, whatever their case.
func uniqueNames(names []string) []string {
	taken := make(map[string]bool, len(names))
	for _, name := range names {
		taken[strings.ToLower(name)] = true
	}
	next := make(map[string]int, len(names))
	for i, name := range names {
		key := strings.ToLower(name)
		next[key]++
		if next[key] == 1 {
			continue
		}
		for taken[key+"_"+strconv.Itoa(next[key])] {
			next[key]++
		}
		suffix := "_" + strconv.Itoa(next[key])
		names[i], taken[key+suffix] = name+suffix, true
	}
	return names
}
