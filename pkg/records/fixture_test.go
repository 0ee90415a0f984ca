package records

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
)

func open(t testing.TB, text string, opts ...Options) *Table {
	t.Helper()
	table, err := Open(t.Context(), "f.csv", strings.NewReader(text), append(opts, Options{})[0])
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func rowsOf(t testing.TB, table *Table) [][]string {
	t.Helper()
	var rows [][]string
	if err := table.Each(t.Context(), func(_ int, cells []string) error {
		rows = append(rows, slices.Clone(cells))
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	return rows
}

func bind(t testing.TB, table *Table, text string) *Binding {
	t.Helper()
	rule, err := ParseRule(text)
	if err != nil {
		t.Fatal(err)
	}
	b, err := table.Bind(rule, nil)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func keysOf(t testing.TB, b *Binding) []Key {
	t.Helper()
	keys, err := b.Keys(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return keys
}

// wantError checks an error's kind and a part of its message.
func wantError(t testing.TB, err error, kind Kind, text string) {
	t.Helper()
	var e *Error
	if !errors.As(err, &e) || e.Kind != kind || !strings.Contains(e.Message, text) {
		t.Fatalf("got %#v, want a %s error with %q", err, kind, text)
	}
}

// shared reads a file of the outside data.
func shared(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile("../../../shared/data/" + path)
	if errors.Is(err, os.ErrNotExist) {
		t.Skipf("the outside data is absent: %v", err)
	}
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// kindOf returns an error's kind, or "" for no error.
func kindOf(err error) string {
	if e, ok := errors.AsType[*Error](err); ok {
		return string(e.Kind)
	} else if err != nil {
		return err.Error()
	}
	return ""
}
