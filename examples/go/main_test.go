package main

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io/fs"
	"os"
	"slices"
	"testing"
)

const clinicA, clinicB = "../data/clinic-a.csv", "../data/clinic-b.csv"

func ids(t *testing.T, data []byte) (ids []string) {
	rows, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows[1:] {
		ids = append(ids, row[slices.Index(rows[0], "id")])
	}
	return ids
}

// The samples' id column is the truth, and no proposed rule uses it.
func TestFindsThePeopleInBothSamples(t *testing.T) {
	var out bytes.Buffer
	a, errA := os.ReadFile(clinicA)
	b, errB := os.ReadFile(clinicB)
	if err := errors.Join(errA, errB, match(t.Context(), clinicA, clinicB, &out)); err != nil {
		t.Fatal(err)
	}
	inB := ids(t, b)
	want := slices.DeleteFunc(ids(t, a), func(id string) bool { return !slices.Contains(inB, id) })
	if got := ids(t, out.Bytes()); len(want) == 0 || !slices.Equal(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func TestNeitherSideWaitsForAMissingFile(t *testing.T) {
	for _, files := range [][2]string{{"absent.csv", clinicB}, {clinicA, "absent.csv"}} {
		if err := match(t.Context(), files[0], files[1], new(bytes.Buffer)); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%v: got %v", files, err)
		}
	}
}
