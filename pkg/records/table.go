package records

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"
)

// Source is a file's content. [bytes.Reader] and [io.SectionReader] are sources.
type Source interface {
	io.ReaderAt
	Size() int64
}

// DateOrder says which comes first in a date such as 01/02/2024.
type DateOrder string

// The date orders.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
)

// Options override what [Open] would work out. The maps are keyed by column
// name; in DateOrder and DecimalMark, "*" stands for every column whose own
// values do not settle the matter.
type Options struct {
	Encoding    string               `json:"encoding,omitempty"`  // one of [Encodings]
	Delimiter   string               `json:"delimiter,omitempty"` // one character, its name ("tab"), or "none"
	HeaderRow   int                  `json:"headerRow,omitempty"` // the header's line, from 1
	NoHeader    bool                 `json:"noHeader,omitempty"`
	Types       map[string]Type      `json:"types,omitempty"`
	DateOrder   map[string]DateOrder `json:"dateOrder,omitempty"`
	DecimalMark map[string]string    `json:"decimalMark,omitempty"` // "." or ","
}

// Column describes one column. Names are unique and safe for a terminal.
type Column struct {
	Name      string    `json:"name"`
	Type      Type      `json:"type"`
	Meaning   string    `json:"meaning,omitempty"`   // such as "date of birth", where it is known
	DateOrder DateOrder `json:"dateOrder,omitempty"` // where the column's dates need one
}

// Description says how a file was read.
type Description struct {
	Name      string     `json:"name"`
	Size      int64      `json:"size"`
	Encoding  string     `json:"encoding"`
	Delimiter string     `json:"delimiter"` // "comma", "semicolon", "tab", "pipe", "none" or the character
	HeaderRow int        `json:"headerRow"` // the header's line, or 0 if there is none
	Rows      int        `json:"rows"`
	Columns   []Column   `json:"columns"`
	Preview   [][]string `json:"preview"` // the first rows, long cells shortened; not made [Printable]
	Warnings  []string   `json:"warnings"`
	// Questions are what [Table.Bind] will return for a rule that uses their
	// Column. Answer one by opening the file again with its Option set for that
	// column to one of its Choices.
	Questions []*Error `json:"questions"`
}

// Table is an opened file. It is safe for concurrent use.
type Table struct {
	headerGuessed bool // the header may be a record, which proposed rules would quote
	name          string
	src           Source
	size          int64
	encoding      *textEncoding
	layout
	rows     int
	checksum uint32
	columns  []column
	preview  [][]string
	people   rowSample
	warnings []string
}

// Open reads src once, to count its rows and learn its columns. The name is
// used in messages. The source must stay readable while the table is in use.
func Open(ctx context.Context, name string, src Source, opts Options) (*Table, error) {
	t := &Table{name: Printable(name), src: src, size: src.Size()}
	if err := t.detectEncoding(ctx, opts.Encoding); err != nil {
		return nil, err
	}
	if err := t.detectLayout(ctx, opts); err != nil {
		return nil, err
	}
	if err := t.survey(ctx); err != nil {
		return nil, err
	}
	if err := t.settleColumns(opts); err != nil {
		return nil, err
	}
	return t, nil
}

// Name returns the name given to [Open], made [Printable].
func (t *Table) Name() string { return t.name }

// Len returns the number of data rows. Title, header and empty rows do not count.
func (t *Table) Len() int { return t.rows }

// Columns returns the columns in the file's order.
func (t *Table) Columns() []Column {
	columns := make([]Column, len(t.columns))
	for i, c := range t.columns {
		columns[i] = c.Column
	}
	return columns
}

func (t *Table) names() []string {
	names := make([]string, len(t.columns))
	for i, c := range t.columns {
		names[i] = c.Name
	}
	return names
}

// Describe says how the file was read.
func (t *Table) Describe() Description {
	d := Description{
		Name: t.name, Size: t.size, Encoding: t.encoding.name, Delimiter: delimiterName(t.delimiter),
		HeaderRow: t.headerLine, Rows: t.rows, Columns: t.Columns(),
		Preview: [][]string{}, Warnings: append([]string{}, t.warnings...), Questions: []*Error{},
	}
	for _, row := range t.preview {
		d.Preview = append(d.Preview, slices.Clone(row))
	}
	for i, c := range t.columns {
		if q := t.question(i, c.Type); q != nil {
			d.Questions = append(d.Questions, q)
		}
	}
	return d
}

func (t *Table) warn(format string, args ...any) {
	t.warnings = append(t.warnings, Printable(fmt.Sprintf(format, args...)))
}

// Each calls f for every data row, with one cell a column, as the file has them.
// The slice is reused. The strings stay valid but share a large block of
// memory, so clone the ones that are kept for long.
//
// If the file has changed since [Open], Each returns an error of kind
// [KindChanged], possibly after the last row: trust nothing until it returns.
func (t *Table) Each(ctx context.Context, f func(index int, cells []string) error) error {
	changed := fail(KindChanged, "%s changed while it was in use; finish editing it, then start again", t.name)
	if t.src.Size() != t.size {
		return changed
	}
	index, width := 0, len(t.columns)
	var stopped error
	checksum, err := t.scan(ctx, func(_ int, cells []string) error {
		if index == t.rows {
			return changed
		}
		for len(cells) < width {
			cells = append(cells, "")
		}
		stopped = f(index, cells[:width])
		index++
		return stopped
	})
	var malformed *Error
	switch {
	case stopped != nil:
		return stopped
	case errors.As(err, &malformed), err == nil && (checksum != t.checksum || index != t.rows):
		return changed
	}
	return err
}

// scan calls f for every data row as it stands, and returns the file's checksum.
func (t *Table) scan(ctx context.Context, f func(line int, cells []string) error) (uint32, error) {
	raw := t.reader(ctx)
	s := t.scanner(raw, t.delimiter)
	for {
		cells, err := s.next()
		if err != nil {
			if errors.Is(err, io.EOF) {
				err = nil
			}
			return raw.checksum, err
		}
		if s.line < t.dataLine || isEmptyRow(cells) || t.repeatsHeader(cells) {
			continue
		}
		if err := f(s.line, cells); err != nil {
			return 0, err
		}
		s.cells = slices.Grow(cells, max(0, len(t.columns)-len(cells)))
	}
}

func (t *Table) scanner(raw *passReader, delimiter byte) *scanner {
	return &scanner{r: t.encoding.decode(raw), name: t.name, delimiter: delimiter, block: t.block()}
}

func (t *Table) block() int { return int(min(blockSize, t.size+16)) }

// isEmptyRow counts the end-of-file mark of DOS as nothing.
func isEmptyRow(cells []string) bool {
	for _, c := range cells {
		if c = trim(c); c != "" && c != "\x1a" {
			return false
		}
	}
	return true
}

// repeatsHeader recognises the header again, as in files joined end to end.
func (t *Table) repeatsHeader(cells []string) bool {
	if t.header == nil || len(cells) < len(t.header) {
		return false
	}
	for i, name := range t.header {
		if !strings.EqualFold(trim(cells[i]), name) {
			return false
		}
	}
	return true
}

// passReader reads a source from start to end, and stops when ctx ends.
type passReader struct {
	ctx      context.Context
	t        *Table
	offset   int64
	checksum uint32
}

func (t *Table) reader(ctx context.Context) *passReader { return &passReader{ctx: ctx, t: t} }

func (r *passReader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	if r.offset == r.t.size {
		return 0, io.EOF
	}
	p = p[:min(int64(len(p)), r.t.size-r.offset)]
	n, err := r.t.src.ReadAt(p, r.offset)
	if n < len(p) {
		if err == nil || errors.Is(err, io.EOF) {
			return 0, fail(KindChanged, "%s became shorter while it was read; start again", r.t.name)
		}
		return 0, fmt.Errorf("reading %s: %w", r.t.name, err)
	}
	r.offset += int64(n)
	r.checksum = crc32.Update(r.checksum, crc32.IEEETable, p)
	return n, nil
}
