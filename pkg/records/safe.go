package records

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable makes text safe to show on one line of a terminal. Control
// characters, direction overrides and invalid bytes become visible escapes such
// as \x1b; everything else is unchanged.
func Printable(text string) string { return escapeControls(text, "") }

func escapeControls(s, keep string) string {
	if isPlainASCII(s) {
		return s
	}
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if r == utf8.RuneError && size == 1 || isControl(r) && !strings.ContainsRune(keep, r) {
			q := strconv.QuoteToASCII(s[:size])
			b.WriteString(q[1 : len(q)-1])
		} else {
			b.WriteString(s[:size])
		}
		s = s[size:]
	}
	return b.String()
}

func isControl(r rune) bool {
	return unicode.IsControl(r) || 0x2028 <= r && r <= 0x202e || 0x2066 <= r && r <= 0x2069
}

func isPlainASCII(s string) bool {
	for i := 0; i < len(s); i++ {
		if s[i] < ' ' || s[i] > '~' {
			return false
		}
	}
	return true
}

// inert makes a partner's text harmless in a spreadsheet and in a terminal.
//
// A spreadsheet set to another list separator ignores our quotes and splits the
// line at semicolons, tabs and line breaks, so what follows one of those can
// start a cell too, and is guarded as well.
func inert(s string) string {
	if strings.Contains(s, "\r\n") {
		s = strings.ReplaceAll(s, "\r\n", "\n")
	}
	s = escapeControls(s, "\n\t")
	if isNegativeNumber(strings.TrimSpace(s)) {
		return s
	}
	var b strings.Builder
	copied, start := 0, 0 // start is where a cell could begin, or -1
	for i, r := range s {
		switch {
		case r == ';' || r == '\t' || r == '\n':
			start = i + 1
		case start < 0 || r == '"' || unicode.IsSpace(r) || isInvisible(r):
		case strings.ContainsRune("=+-@＝＋－＠", r):
			b.WriteString(s[copied:start])
			b.WriteByte('\'')
			copied, start = start, -1
		default:
			start = -1
		}
	}
	if b.Len() == 0 {
		return s
	}
	return b.String() + s[copied:]
}

func isNegativeNumber(s string) bool {
	return len(s) > 1 && s[0] == '-' && isDigit(s[len(s)-1]) && strings.Trim(s[1:], "0123456789.,") == ""
}
