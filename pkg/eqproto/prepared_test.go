package eqproto

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/blindmatch/blindmatch/pkg/elgamal"
	"github.com/blindmatch/blindmatch/pkg/paillier"
)

func stock(t testing.TB, key PrivateKey, width, count int) *Prepared {
	p := NewPrepared(key)
	if err := p.Build(t.Context(), width, count, nil); err != nil {
		t.Fatal(err)
	}
	return p
}

func stored(p *Prepared) []byte {
	var file bytes.Buffer
	must(p.WriteTo(&file))
	return file.Bytes()
}

// noBuilding is a key that may not build tables.
type noBuilding struct{ PrivateKey }

func (noBuilding) EncryptZeros(context.Context, int) ([]byte, error) {
	return nil, errors.New("a table was built")
}

func TestOneStockServesSeveralMatches(t *testing.T) {
	eachScheme(t, func(t *testing.T, s scheme) {
		built := stock(t, s.key, 24, 8+5)
		file := stored(built)
		if built.Tables(1) != 0 {
			t.Error("written columns stayed in stock")
		}
		s.key = noBuilding{s.key}
		prepared := must(ReadPrepared(bytes.NewReader(file), s.key))

		first := newMatch(s, Merge, 24, numbered(0, 8), numbered(5, 6))
		later := newMatch(s, Search, 20, numbered(50, 3), numbered(51, 6))
		later.params.AliceCount, later.params.HashKey[0] = 5, 1
		seen := map[string]bool{}
		for _, m := range []*match{first, later} {
			m.prepared = prepared
			if r := m.check(t); r.Built != 0 || len(r.Groups) == 0 {
				t.Errorf("built %d tables, found %d groups", r.Built, len(r.Groups))
			}
			for cell := range slices.Chunk(m.pipes[alice].payload(kindTables), s.key.CiphertextSize()) {
				if seen[string(cell)] {
					t.Fatal("a cell was sent twice")
				}
				seen[string(cell)] = true
			}
		}
	})
}

func TestAShortStockIsMadeUp(t *testing.T) {
	m := newMatch(newElGamal(), Merge, 16, numbered(0, 6), numbered(0, 6))
	m.prepared = stock(t, m.key, 8, 5)
	if r := m.check(t); r.Tables != 6 || r.Built != 4 || m.prepared.Tables(1) != 0 {
		t.Errorf("sent %d tables and built %d", r.Tables, r.Built)
	}
}

func TestBuildingInTheBackground(t *testing.T) {
	m := newMatch(bareScheme, Merge, 32, numbered(0, 500), numbered(200, 500))
	m.prepared = NewPrepared(m.key)
	var wg sync.WaitGroup
	wg.Go(func() {
		if err := m.prepared.Build(t.Context(), 32, 500, nil); err != nil {
			t.Error(err)
		}
	})
	m.check(t)
	wg.Wait()

	ctx, cancel := context.WithCancel(t.Context())
	p, done := NewPrepared(bare{}), 0
	err := p.Build(ctx, 32, 1_000_000, func(n, _ int) { done = n; cancel() })
	if !errors.Is(err, context.Canceled) || done == 0 || p.Tables(32) != done {
		t.Errorf("%v, with %d tables reported and %d in stock", err, done, p.Tables(32))
	}
}

// Each golden file holds three columns under the key beside it.
func goldenStock(name string) (scheme, []byte) {
	secret, file := must(os.ReadFile("testdata/"+name+".key")), must(os.ReadFile("testdata/"+name+".v1.tables"))
	if name == "elgamal" {
		key := must(elgamal.ParsePrivateKey(secret))
		return scheme{name, key, key.Public()}, file
	}
	key := must(paillier.ParsePrivateKey(secret))
	return scheme{name, key, key.Public()}, file
}

func TestGoldenStocks(t *testing.T) {
	for name, stranger := range map[string]scheme{"elgamal": newElGamal(), "paillier": newPaillier()} {
		s, file := goldenStock(name)
		if !bytes.Equal(stored(must(ReadPrepared(bytes.NewReader(file), s.key))), file) {
			t.Errorf("%s: written differently", name)
		}
		r := strings.NewReader(string(file) + "more")
		table := must(must(ReadPrepared(r, noBuilding{s.key})).NewTable(t.Context(), must(NewValue(5, 3))))
		if got := ask(s, table, must(NewValue(5, 3)), AskOrder); got != Equal || r.Len() != len("more") {
			t.Errorf("%s: verdict %v, %d bytes left", name, got, r.Len())
		}

		for n := range file {
			if _, err := ReadPrepared(bytes.NewReader(file[:n]), s.key); !errors.Is(err, io.ErrUnexpectedEOF) {
				t.Fatalf("%s cut to %d bytes: %v", name, n, err)
			}
			changed := bytes.Clone(file)
			changed[n] ^= 0x80
			want := "damaged"
			for _, field := range []struct {
				end   int
				cause string
			}{{19, "truncated"}, {11, "another key"}, {9, "version 129"}, {8, "does not hold"}} {
				if n < field.end {
					want = field.cause
				}
			}
			if _, err := ReadPrepared(bytes.NewReader(changed), s.key); err == nil || !strings.Contains(err.Error(), want) {
				t.Fatalf("%s with byte %d changed: got %v, want %q", name, n, err, want)
			}
		}
		if _, err := ReadPrepared(bytes.NewReader(file), stranger.key); !errors.Is(err, errPreparedKey) {
			t.Errorf("%s under another key: %v", name, err)
		}
	}
}

func FuzzReadPrepared(f *testing.F) {
	s, file := goldenStock("elgamal")
	f.Add(file)
	f.Add(stored(NewPrepared(s.key)))
	f.Fuzz(func(t *testing.T, b []byte) {
		r := bytes.NewReader(b)
		if p, err := ReadPrepared(r, s.key); err == nil && !bytes.Equal(stored(p), b[:len(b)-r.Len()]) {
			t.Fatal("written differently")
		}
	})
}
