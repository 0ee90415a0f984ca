package pairing

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
)

const sample = "48151623-acorn-tulip-rainbow-piano"

var spellings = []string{
	sample,
	"48151623 ACORN Tulip rainbow piano",
	"  4815 1623,  acorn\ttulip rain bow piano.\r\n",
	"48151623acorntuliprainbowpiano",
	"48151623\u2013acorn\u2011tulip\u00a0rainbow\u200b-piano",
	"https://match.example:8443/v2/?a=1#" + sample,
	"<https://match.example/#" + sample + ">",
	"https://match.example/#48151623%20acorn%20tulip%20rainbow%20piano",
	"https://scanner.example/?url=https%3A%2F%2Fmatch.example%2F%23" + sample + "&data=05",
}

func TestParseForgives(t *testing.T) {
	for _, text := range spellings {
		if code, err := ParseCode(text); err != nil || code.Text() != sample {
			t.Errorf("%q: got %s, %v", text, code.Text(), err)
		}
	}
}

func TestParseNamesTheFaultAndNoWord(t *testing.T) {
	for text, want := range map[string]string{
		"":                                    "a number and then four words",
		"acorn-tulip-rainbow-piano":           "a number and then four words",
		"48151623":                            "0 of the four words",
		"48151623-acorn-tulip-rainbow":        "3 of the four words",
		"48151623-acorn-tulpi-rainbow-piano":  "second word is mistyped",
		"48151623-acorns-tulip-rainbow-piano": "first word is mistyped",
		"48151623-acorn-tulip-rainbow-pianos": "fourth word is mistyped",
		"48151623acorntuliprainbwpiano":       "third word is mistyped",
		sample + "-acorn":                     "more after its fourth word",
		"https://match.example:8443/":         "lost its end",
		strings.Repeat("1", 21) + sample[8:]:  "number is too long",
		strings.Repeat("acorn ", maxCodeText): "far too long",
	} {
		_, err := ParseCode(text)
		if !errors.Is(err, ErrBadCode) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.50q: got %v, want %q", text, err, want)
		} else if slices.ContainsFunc([]string{"acorn", "tul", "rainb", "piano"}, func(w string) bool { return strings.Contains(err.Error(), w) }) {
			t.Errorf("%q repeats the secret", err)
		}
	}
}

func TestNewCode(t *testing.T) {
	var values [secretWords]map[byte]bool
	for i := range values {
		values[i] = map[byte]bool{}
	}
	for range 10_000 {
		code, err := NewCode("007123")
		if parsed, _ := ParseCode(code.Link("http://localhost:8080")); err != nil || parsed != code {
			t.Fatalf("%s does not read back: %v", code.Text(), err)
		}
		for i, b := range code.Password() {
			values[i][b] = true
		}
	}
	for i, seen := range values {
		if len(seen) != 256 {
			t.Errorf("word %d took %d values", i, len(seen))
		}
	}
	if _, err := NewCode("12a"); err == nil {
		t.Error("a slot with a letter was taken")
	}
}

func TestLinkAndFormat(t *testing.T) {
	code, _ := ParseCode(sample)
	for site, want := range map[string]string{
		"http://localhost:8080":          "http://localhost:8080/",
		"https://a.example/match/#old":   "https://a.example/match/",
		"https://a.example/index.html?x": "https://a.example/index.html?x",
	} {
		if got := code.Link(site); got != want+"#"+sample {
			t.Errorf("Link(%q) = %q", site, got)
		}
	}
	if shown := fmt.Sprintf("%v %#v", code, code); shown != "48151623-[secret] 48151623-[secret]" {
		t.Errorf("a code prints as %s", shown)
	}
}

func TestWords(t *testing.T) {
	for i, a := range words {
		for _, b := range words[i+1:] {
			if a >= b || strings.HasPrefix(b, a) || editDistance(a, b) < 3 {
				t.Errorf("%q and %q are out of order or too alike", a, b)
			}
		}
	}
	// Another list would make one code mean different things to different releases.
	if sum := fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(words[:], " ")))); sum != "f053cb492c46450ae77e089424b6226d90ee2905bc321b8d7f7230322d96d139" {
		t.Errorf("the list has changed: its SHA-256 is %s", sum)
	}
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

func FuzzParseCode(f *testing.F) {
	for _, text := range spellings {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		code, err := ParseCode(text)
		if err != nil {
			return
		}
		if again, err := ParseCode(code.Text()); err != nil || again != code {
			t.Errorf("%q does not read back: %v", code.Text(), err)
		}
	})
}
