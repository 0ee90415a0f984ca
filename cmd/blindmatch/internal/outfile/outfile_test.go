//go:build unix

package outfile

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

func expect(t *testing.T, path, content string, neighbours int) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != content {
		t.Errorf("the file holds %.40q, %v; want %q", got, err, content)
	}
	if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != 1+neighbours {
		t.Errorf("the folder holds %v", entries)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestWriteReplacesWithAPrivateFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.csv")
	must(t, os.WriteFile(path, []byte("old"), 0o644))
	must(t, Check(path))
	expect(t, path, "old", 0)
	must(t, Write(t.Context(), path, text("new")))
	expect(t, path, "new", 0)
	if info, _ := os.Stat(path); info.Mode().Perm() != 0o600 {
		t.Errorf("the mode is %v", info.Mode())
	}
}

func TestFailureKeepsTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.csv")
	must(t, os.WriteFile(path, []byte("old"), 0o644))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := Write(ctx, path, func(w io.Writer) error {
		must(t, text(strings.Repeat("x", 1<<20))(w))
		cancel()
		return text("rest")(w)
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	expect(t, path, "old", 0)
}

func TestLinksAreFollowed(t *testing.T) {
	dir := t.TempDir()
	target, link := filepath.Join(dir, "target"), filepath.Join(dir, "link")
	must(t, os.Symlink("target", link))
	for _, content := range []string{"while dangling", "and after"} {
		if !Same(link, target) || !Same(target, dir+"/./target") || Same(target, dir+"/other") {
			t.Errorf("Same is wrong %s", content)
		}
		must(t, Write(t.Context(), link, text(content)))
		expect(t, target, content, 1)
	}
}

func TestCheckNamesTheCause(t *testing.T) {
	dir := t.TempDir()
	for path, want := range map[string]string{
		dir:                "it is a folder",
		dir + "/new/":      "it is a folder",
		dir + "/new/a.csv": "its folder does not exist",
	} {
		if err := Check(path); err == nil || !strings.Contains(err.Error(), path+": "+want) {
			t.Errorf("%s: got %v", path, err)
		}
	}
}
