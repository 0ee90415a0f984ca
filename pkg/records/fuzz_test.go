package records

import (
	"errors"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"
)

// Whatever opens can be read again, and serves the rules proposed for it.
func FuzzOpen(f *testing.F) {
	for _, seed := range []string{
		"first,last,dob,zip,ssn\nAda,Holm,27/03/85,02139,900-11-2233\n", "sep=;\r\nTitle;;\r\nname;tel;x\r\n\"a\"\"b\";+44 20 7946 0958;1,5",
		"\xff\xfei\x00d\x00\n\x001\x00", "Jos\xe9|a@example.org\rx|y", "name,surname,address,email,mrn\na,b,1 c st,d@e.f,123456",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		table, err := Open(t.Context(), "f.csv", strings.NewReader(text), Options{})
		if err != nil {
			if e, ok := errors.AsType[*Error](err); !ok || Printable(e.Message) != e.Message {
				t.Fatalf("unfit error %q", err)
			}
			return
		}
		if rows := rowsOf(t, table); len(rows) != table.Len() {
			t.Fatalf("%d rows, then %d", table.Len(), len(rows))
		}
		for _, rule := range table.Propose() {
			b, err := table.Bind(rule, nil)
			if kindOf(err) == string(KindQuestion) {
				continue
			}
			if err != nil {
				t.Fatalf("%s: %v", rule, err)
			}
			distinct := map[Key]bool{{}: true}
			for _, key := range keysOf(t, b) {
				distinct[key] = true
			}
			q, err := Assess(t.Context(), []*Binding{b})
			if err != nil || q[0].Usable-q[0].Duplicated != len(distinct)-1 {
				t.Fatalf("%s: %d keys, but %+v, %v", rule, len(distinct)-1, q, err)
			}
		}
	})
}

// Rows written as CSV are read back the same.
func FuzzScanner(f *testing.F) {
	f.Add("a, \"b\"\"\r\n\" ,\"c\"d\r\r\n,")
	scan := func(text string, block int) (rows [][]string, err error) {
		s := &scanner{r: strings.NewReader(text), delimiter: ',', block: block}
		for {
			cells, err := s.next()
			if err != nil {
				return rows, err
			}
			rows = append(rows, slices.Clone(cells))
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		rows, _ := scan(text, len(text)+1)
		if piecemeal, _ := scan(text, 1); !reflect.DeepEqual(piecemeal, rows) {
			t.Fatalf("%q in one block, %q in many", rows, piecemeal)
		}
		var written []byte
		for _, row := range rows {
			written = appendCSV(written, row)
		}
		if again, err := scan(string(written), 7); !errors.Is(err, io.EOF) || !reflect.DeepEqual(again, rows) {
			t.Fatalf("%q became %q: %v", rows, again, err)
		}
	})
}

func FuzzRule(f *testing.F) {
	f.Add(`first:swap+"a+""b":name:swap+dob:date:year`)
	f.Fuzz(func(t *testing.T, text string) {
		rule, err := ParseRule(text)
		if err != nil {
			return
		}
		if again, err := ParseRule(rule.String()); err != nil || !reflect.DeepEqual(again, rule) || Printable(rule.String()) != rule.String() {
			t.Fatalf("%q became %q: %v", rule, again, err)
		}
	})
}

func FuzzValue(f *testing.F) {
	for _, seed := range []string{"-$1,250.50", "1.5e-3", "27 Mar 1985 10:00", "31133.5", "+44 (0)20 7946 0958", "Núñez, J", "A <a@b.c>", "=1;\x1b"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if n, err := ParseNumber(text, ""); err == nil {
			if again, err := ParseNumber(n.String(), ""); err != nil || again != n {
				t.Fatalf("%v became %v: %v", n, again, err)
			}
		}
		if d, err := ParseDate(text); err == nil {
			if again, err := ParseDate(d.Format(time.DateOnly)); err != nil || !again.Equal(d) {
				t.Fatalf("%v became %v: %v", d, again, err)
			}
		}
		for _, typ := range Types() {
			for _, st := range []style{{year: 2026}, {year: 2026, compact: true, zip: true, fillers: true, mark: ','}} {
				if got, v := normalise(nil, unwrap(text), typ, "", &st); v == usable && (len(got) == 0 || !utf8.Valid(got)) {
					t.Fatalf("%s gave %q", typ, got)
				}
			}
		}
		safe := inert(text)
		if strings.ContainsAny(safe, "\x1b\r\a\u009b") || strings.IndexAny(strings.TrimSpace(safe), "=+@") == 0 {
			t.Fatalf("%q is not inert", safe)
		}
	})
}
