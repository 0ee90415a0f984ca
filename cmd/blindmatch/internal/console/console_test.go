package console

import (
	"bufio"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestSafe(t *testing.T) {
	for text, want := range map[string]string{
		"Zoë 李 'x' \"y\"":    "Zoë 李 'x' \"y\"",
		"\x1b]0;title\a":     `\x1b]0;title\a`,
		"a\r\nb":             `a\r\nb`,
		"\u009b2J\x7f":       `\u009b2J\x7f`,
		"\x9b2J":             `\x9b2J`,
		"\u202eevil\u2028up": `\u202eevil\u2028up`,
	} {
		if got := Safe(text); got != want {
			t.Errorf("Safe(%q) = %s, want %s", text, got, want)
		}
	}
}

func TestJSONIsSafeAndKeepsTheText(t *testing.T) {
	const text = "é\x1b\x7f\u009b\u202e\U000e0001<"
	encoded, err := JSON(text)
	if want := `"é\u001b\u007f\u009b\u202e\udb40\udc01<"`; err != nil || encoded != want {
		t.Fatalf("got %s, %v; want %s", encoded, err, want)
	}
	var back string
	if err := json.Unmarshal([]byte(encoded), &back); err != nil || back != text {
		t.Errorf("decoded to %q, %v", back, err)
	}
}

func TestWords(t *testing.T) {
	got := []string{Count(0), Count(999), Count(1234567), Count(-100), Plural(1, "row"), Plural(1000, "row"),
		Quote("ssn"), Quote("SSN #"), Quote("it's $5"), Shorten("abcdefgh", 6),
		Table("lr", [][]string{{"李", "1"}, {"abc", "100"}})}
	want := []string{"0", "999", "1,234,567", "-100", "1 row", "1,000 rows",
		"ssn", `"SSN #"`, `'it'\''s $5'`, "abc...",
		"  李     1\n  abc  100"}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

// fake returns a console that writes to screen, with a clock that the test moves.
func fake(screen *strings.Builder, width int) (*Console, *time.Time) {
	now := time.Unix(0, 0)
	return &Console{
		out: screen, err: screen, animated: width > 0,
		width: func() int { return width },
		now:   func() time.Time { return now },
	}, &now
}

func TestLogGetsALineForEachTenth(t *testing.T) {
	var log strings.Builder
	c, now := fake(&log, 0)
	for step := range 1024 {
		c.Progress("Matching", float64(step)/1024)
		*now = now.Add(time.Second)
	}
	lines := strings.Split(strings.TrimSpace(log.String()), "\n")
	if len(lines) != 9 || lines[0] != "10%, 15 min left: Matching" || strings.Contains(log.String(), "\r") {
		t.Errorf("the log is:\n%s", &log)
	}
}

func TestBarShowsTimeLeftAndFitsTheTerminal(t *testing.T) {
	var screen strings.Builder
	c, now := fake(&screen, 50)
	c.Progress("Matching", 0)
	*now = now.Add(10 * time.Second)
	screen.Reset()
	c.Progress("Matching \x1b under a long rule", 0.25)
	if want := "\r" + `[=====               ] 25%, 31 s left  Matchin...`; screen.String() != want {
		t.Errorf("got %q, want %q", &screen, want)
	}
	screen.Reset()
	c.EndProgress()
	c.Say("Done.")
	if want := "\r" + strings.Repeat(" ", 49) + "\rDone.\n"; screen.String() != want {
		t.Errorf("got %q, want %q", &screen, want)
	}
}

func TestOnlyYesIsConsent(t *testing.T) {
	for _, test := range []struct {
		input string
		yes   bool
		err   error
	}{
		{"y\n", true, nil}, {" YES\r\n", true, nil}, {"yes", true, nil}, {"n\n", false, nil},
		{"", false, ErrNoAnswer}, {"\n", false, ErrNoAnswer}, {"yellow\ny\n", false, ErrNoAnswer},
	} {
		c, _ := fake(new(strings.Builder), 0)
		c.lines = bufio.NewReader(strings.NewReader(test.input))
		if yes, err := c.Confirm(t.Context(), "Accept?"); yes != test.yes || !errors.Is(err, test.err) {
			t.Errorf("%q: got %v, %v", test.input, yes, err)
		}
	}
}
