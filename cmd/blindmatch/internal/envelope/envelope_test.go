package envelope

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const (
	goldenPath       = "testdata/v1.prepared"
	goldenPassphrase = "correct horse"
	goldenContent    = "the content of a version 1 envelope\n"
	cheapWorkFactor  = 4
)

func golden(t testing.TB) []byte {
	data, err := os.ReadFile(goldenPath)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func store(t *testing.T, data []byte) string {
	path := filepath.Join(t.TempDir(), "tables")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func read(path, passphrase string) (string, error) {
	f, err := Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	plain, err := f.Decrypt(passphrase)
	if err != nil {
		return "", err
	}
	data, err := io.ReadAll(plain)
	return string(data), err
}

func TestGolden(t *testing.T) {
	if got, err := read(goldenPath, goldenPassphrase); err != nil || got != goldenContent {
		t.Errorf("got %q, %v", got, err)
	}
	for _, wrong := range []string{"", "wrong horse"} {
		if _, err := read(goldenPath, wrong); !errors.Is(err, ErrPassphrase) {
			t.Errorf("passphrase %q: got %v", wrong, err)
		}
	}
}

func TestSealHidesAndKeepsTheContent(t *testing.T) {
	f, err := os.Create(filepath.Join(t.TempDir(), "tables"))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	want := strings.Repeat("secret key ", 20_000)
	if err := Seal(f, "pass", cheapWorkFactor, func(w io.Writer) error {
		_, err := io.WriteString(w, want)
		return err
	}); err != nil {
		t.Fatal(err)
	}
	if got, err := read(f.Name(), "pass"); err != nil || got != want {
		t.Errorf("got %d bytes, %v", len(got), err)
	}
	if stored, _ := os.ReadFile(f.Name()); bytes.Contains(stored, []byte("secret key")) {
		t.Error("the content is stored in the clear")
	}
}

func TestEveryCutAndEveryChangeIsNamed(t *testing.T) {
	data := golden(t)
	for i := range data {
		if _, err := read(store(t, data[:i]), goldenPassphrase); !errors.Is(err, ErrTruncated) {
			t.Errorf("cut at %d: got %v", i, err)
		}
		changed := bytes.Clone(data)
		changed[i] ^= 2
		want := ErrAltered
		if i < len(magic) {
			want = ErrForeign
		} else if i == len(magic) {
			want = ErrVersion
		}
		if _, err := read(store(t, changed), goldenPassphrase); !errors.Is(err, want) {
			t.Errorf("change at %d: got %v", i, err)
		}
	}
	if _, err := read(store(t, append(data, 0)), goldenPassphrase); !errors.Is(err, ErrAltered) {
		t.Errorf("one byte more: got %v", err)
	}
}

func TestAChangeWithAFittingFirstLineIsNamed(t *testing.T) {
	body := golden(t)[headerSize:]
	body[len(body)-1] ^= 1
	line := header{length: int64(len(body)), sum: sha256.Sum256(body)}.encode()
	if _, err := read(store(t, append(line, body...)), goldenPassphrase); !errors.Is(err, ErrAltered) {
		t.Errorf("got %v", err)
	}
}

func TestMarkSpent(t *testing.T) {
	path := store(t, golden(t))
	f, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	if err := f.MarkSpent(); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(path); !errors.Is(err, ErrSpent) {
		t.Errorf("got %v", err)
	}
}

func TestLedgerAllowsOneUse(t *testing.T) {
	t.Setenv("XDG_STATE_HOME", t.TempDir())
	ledger, err := OpenLedger()
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(ledger.Check("a"), ledger.Spend("a"), ledger.Check("b")); err != nil {
		t.Fatal(err)
	}
	if check, spend := ledger.Check("a"), ledger.Spend("a"); !errors.Is(check, ErrSpent) || !errors.Is(spend, ErrSpent) {
		t.Errorf("a second use: got %v and %v", check, spend)
	}
}

func FuzzHeader(f *testing.F) {
	f.Add(golden(f)[:headerSize])
	f.Add(header{spent: true}.encode())
	f.Fuzz(func(t *testing.T, line []byte) {
		if h, err := parseHeader(line); err == nil && (h.length < 0 || !bytes.Equal(h.encode(), line)) {
			t.Errorf("accepted %q as %+v", line, h)
		}
	})
}
