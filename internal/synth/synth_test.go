package synth

import (
	"bytes"
	"io"
	"os"
	"testing"
)

func TestSampleFilesAreCurrent(t *testing.T) {
	for list, name := range []string{"clinic-a.csv", "clinic-b.csv"} {
		var want bytes.Buffer
		if err := Sample().Write(&want, list); err != nil {
			t.Fatal(err)
		}
		got, err := os.ReadFile("../../examples/data/" + name)
		if err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(got, want.Bytes()) {
			t.Errorf("%s is stale: write it again with cmd/synth -sample", name)
		}
	}
}

func TestListsShareExactlyTheSharedPeople(t *testing.T) {
	for _, c := range []Config{Paper(), {Seed: 7, Rows: []int{1, 500, 33}, Shared: 1}, {Rows: []int{0, 4}}} {
		lists, ids := map[Person]int{}, map[string]int{}
		for list, want := range c.Rows {
			rows := 0
			err := c.Each(list, func(p Person) error {
				if id, ok := ids[p.SSN]; ok && id != p.ID {
					t.Errorf("people %d and %d have one SSN", id, p.ID)
				}
				ids[p.SSN] = p.ID
				lists[p]++
				rows++
				return nil
			})
			if err != nil || rows != want {
				t.Fatalf("list %d has %d rows, want %d: %v", list, rows, want, err)
			}
		}
		shared := 0
		for p, n := range lists {
			if p.ID <= c.Shared && n == len(c.Rows) {
				shared++
			} else if n != 1 {
				t.Errorf("person %d appears %d times", p.ID, n)
			}
		}
		if shared != c.Shared {
			t.Errorf("%d shared, want %d", shared, c.Shared)
		}
	}
}

func TestImpossibleConfigs(t *testing.T) {
	for _, c := range []Config{{}, {Rows: []int{5}, Shared: 6}, {Rows: []int{people, 1}}, {Rows: []int{1}, Typos: 2}} {
		if c.Write(io.Discard, 0) == nil {
			t.Errorf("%+v was accepted", c)
		}
	}
}
