package pager

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
)

type table [][]string

func (t table) Len() int { return len(t) }

func (t table) Each(ctx context.Context, f func([]string) error) error {
	for _, row := range t {
		if err := errors.Join(ctx.Err(), f(row)); err != nil {
			return err
		}
	}
	return nil
}

// A shelf keeps blocks in memory and counts their use.
type shelf struct{ stored, loaded int }

type block struct {
	shelf *shelf
	bytes []byte
}

func (s *shelf) store(b []byte) Block {
	s.stored++
	return block{s, bytes.Clone(b)}
}

func (b block) Load(buffer []byte) ([]byte, error) {
	b.shelf.loaded++
	return append(buffer[:0], b.bytes...), nil
}

func people(n int) table {
	names := []string{"Ann", "ÉMILE", "émile", "", "Annabel, \"Bel\"\n", "李"}
	rows := make(table, n)
	for i := range rows {
		rows[i] = []string{fmt.Sprintf("id%06d", i), names[i%len(names)], strings.Repeat("x", 200)}
	}
	return rows
}

func TestPagesAgreeWithAPlainFilter(t *testing.T) {
	rows := people(9000)
	p := New(rows, new(shelf).store)
	random := rand.New(rand.NewPCG(1, 2))
	searches := []string{"", "", "an", "ANN", "annabel", "Émile", "id0001", "id00899", "李", "nobody", "0ann"}
	for range 60 {
		search := searches[random.IntN(len(searches))]
		want := slices.DeleteFunc(slices.Clone(rows), func(row []string) bool {
			return !strings.Contains(strings.ToLower(strings.Join(row, "\x00")), strings.ToLower(search))
		})
		offset, limit := random.IntN(len(want)+10), random.IntN(3000)
		got, err := p.Page(t.Context(), search, offset, limit)
		if err != nil {
			t.Fatal(err)
		}
		if got.Total != len(want) || !reflect.DeepEqual(table(got.Rows), want[min(offset, len(want)):min(offset+limit, len(want))]) {
			t.Fatalf("%q from %d, limit %d: got %d rows of %d, want a total of %d", search, offset, limit, len(got.Rows), got.Total, len(want))
		}
	}
}

func TestOnlyTheBlocksNeededAreTouched(t *testing.T) {
	var s shelf
	p := New(people(9000), s.store)
	for _, step := range []struct {
		search         string
		offset         int
		stored, loaded int
	}{
		{"", 0, 1, 1},
		{"", 8990, 4, 1},
		{"id0089", 0, 4, 4 + 1},
		{"id0089", 50, 4, 1},
		{"id00899", 0, 4, 1 + 1},
	} {
		s.loaded = 0
		if _, err := p.Page(t.Context(), step.search, step.offset, 10); err != nil {
			t.Fatal(err)
		}
		if s.stored != step.stored || s.loaded != step.loaded {
			t.Errorf("%+v: got %+v", step, s)
		}
	}
}

func TestOddRows(t *testing.T) {
	for _, c := range []struct {
		rows, want table
		search     string
	}{
		{table{}, table{}, ""},
		{table{}, table{}, "a"},
		{table{{"", ""}}, table{{"", ""}}, ""},
		{table{{"a\xffb", "c\xfe"}}, table{{"a\ufffdb", "c\ufffd"}}, "b"},
		{table{{"ΟΔΟΣ"}, {"road"}}, table{{"ΟΔΟΣ"}}, "οδος"},
	} {
		got, err := New(c.rows, new(shelf).store).Page(t.Context(), c.search, 0, 10)
		if err != nil || !reflect.DeepEqual(table(got.Rows), c.want) {
			t.Errorf("%q in %q: got %q, %v", c.search, c.rows, got.Rows, err)
		}
	}
}

func TestACancelledSearchLeavesNothingBehind(t *testing.T) {
	p := New(people(9000), new(shelf).store)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for range 2 { // before the rows are packed, and after
		if _, err := p.Page(ctx, "émile", 0, 1); !errors.Is(err, context.Canceled) {
			t.Fatalf("got %v", err)
		}
		if got, err := p.Page(t.Context(), "ann", 0, 1); err != nil || got.Total != 3000 {
			t.Fatalf("got %d rows, %v", got.Total, err)
		}
	}
}
