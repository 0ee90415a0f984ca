package records

import (
	"fmt"
	"strconv"
	"strings"
)

// Limits on what is read. Beyond them the error is of kind [KindLimit].
const (
	MaxRows     = 100_000_000 // data rows in a file
	MaxColumns  = 16_384      // columns in a file, as in Excel
	MaxCellSize = 1 << 20     // bytes in a cell
	MaxRowSize  = 8 << 20     // bytes in a row
)

// Kind says what sort of problem an [Error] is.
type Kind string

// The kinds of [Error].
const (
	KindWorkbook Kind = "workbook" // an XLSX file: convert it with records/xlsx
	KindFormat   Kind = "format"   // not a table, or a damaged one
	KindLimit    Kind = "limit"    // larger than a stated limit
	KindChanged  Kind = "changed"  // the file is no longer the one that was opened
	KindOption   Kind = "option"   // an option has a value that cannot be used
	KindRule     Kind = "rule"     // a rule is malformed
	KindMissing  Kind = "missing"  // the file has no such field
	KindMapping  Kind = "mapping"  // a mapping is wrong, or one is needed to choose a column
	KindQuestion Kind = "question" // the input is ambiguous until the user answers
	KindValue    Kind = "value"    // a single value cannot be read
)

// Error is a problem with the user's input. Message is safe for a terminal.
type Error struct {
	Kind    Kind   `json:"kind"`
	Message string `json:"message"`
	// Option names the setting that would help, if one would: the JSON name of
	// a field of [Options], "mapping" or "sheet".
	Option string `json:"option,omitempty"`
	// Choices are likely values for Option.
	Choices []string `json:"choices,omitempty"`
	Field   string   `json:"field,omitempty"`
	Column  string   `json:"column,omitempty"`
	Line    int      `json:"line,omitempty"`
}

func (e *Error) Error() string { return e.Message }

func fail(kind Kind, format string, args ...any) *Error {
	return &Error{Kind: kind, Message: Printable(fmt.Sprintf(format, args...))}
}

func (e *Error) fixedBy(option string, choices ...string) *Error {
	e.Option, e.Choices = option, choices
	return e
}

func (e *Error) at(line int) *Error {
	e.Line = line
	return e
}

func (e *Error) about(field, column string) *Error {
	e.Field, e.Column = field, column
	return e
}

// quote shortens and quotes a user's text for a message.
func quote(s string) string { return `"` + Printable(shorten(s, 60)) + `"` }

func shorten(s string, runes int) string {
	for i := range s {
		if runes--; runes < 0 {
			return s[:i] + "…"
		}
	}
	return s
}

func quoteAll(names []string) string {
	const shown = 20
	var parts []string
	for _, name := range names[:min(len(names), shown)] {
		parts = append(parts, quote(name))
	}
	if len(names) > shown {
		parts = append(parts, fmt.Sprintf("and %d more", len(names)-shown))
	}
	return strings.Join(parts, ", ")
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
