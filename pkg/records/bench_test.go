package records

import (
	"encoding/csv"
	"flag"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/blindmatch/blindmatch/internal/synth"
)

var benchRows = flag.Int("rows", 200_000, "rows in the file that BenchmarkPass reads")

// BenchmarkPass times each kind of pass beside a bare read by encoding/csv.
func BenchmarkPass(b *testing.B) {
	f, err := os.Create(filepath.Join(b.TempDir(), "list.csv"))
	if err != nil {
		b.Fatal(err)
	}
	defer f.Close()
	if err := (synth.Config{Rows: []int{*benchRows}}).Write(f, 0); err != nil {
		b.Fatal(err)
	}
	size, _ := f.Seek(0, io.SeekCurrent)
	src := io.NewSectionReader(f, 0, size)
	table, err := Open(b.Context(), "list.csv", src, Options{})
	if err != nil {
		b.Fatal(err)
	}
	bindings := []*Binding{bind(b, table, "ssn"), bind(b, table, "first_name:swap+last_name:swap+date_of_birth:swap")}
	run := func(name string, pass func() error) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := pass(); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N**benchRows), "ns/row")
		})
	}
	run("encoding-csv", func() (err error) {
		r := csv.NewReader(io.NewSectionReader(f, 0, size))
		for r.ReuseRecord = true; err == nil; {
			_, err = r.Read()
		}
		if err == io.EOF {
			return nil
		}
		return err
	})
	run("each", func() error { return table.Each(b.Context(), func(int, []string) error { return nil }) })
	run("open", func() error { _, err := Open(b.Context(), "list.csv", src, Options{}); return err })
	run("propose", func() error { table.Propose(); return nil })
	run("assess", func() error { _, err := Assess(b.Context(), bindings); return err })
	run("keys-ssn", func() error { _, err := bindings[0].Keys(b.Context()); return err })
	run("keys-name-dob", func() error { _, err := bindings[1].Keys(b.Context()); return err })
}
