package records

import (
	"bytes"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// simplify gives text that looks the same the same code points: composed, of
// ordinary width, with plain spaces, dashes, quotes and digits.
func simplify(s string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case r < utf8.RuneSelf:
		case isInvisible(r):
			return -1
		case unicode.IsSpace(r):
			return ' '
		case 0x2010 <= r && r <= 0x2015 || r == '−':
			return '-'
		case r == '‘' || r == '’' || r == 'ʼ' || r == 'ʻ':
			return '\''
		case r == '“' || r == '”':
			return '"'
		case '٠' <= r && r <= '٩', '۰' <= r && r <= '۹':
			return '0' + r&0xf
		}
		return r
	}, norm.NFKC.String(s)))
}

func lower(r rune) rune { return unicode.ToLower(unicode.ToUpper(r)) }

// appendText ignores case and the amount of white space.
func appendText(dst []byte, s string) []byte {
	gap := false
	for _, r := range s {
		if r <= ' ' {
			gap = true
			continue
		}
		if gap && len(dst) > 0 {
			dst = append(dst, ' ')
		}
		switch gap = false; {
		case 'A' <= r && r <= 'Z':
			dst = append(dst, byte(r)|0x20)
		case r < utf8.RuneSelf:
			dst = append(dst, byte(r))
		case lower(r) == 'ß':
			dst = append(dst, "ss"...)
		default:
			dst = utf8.AppendRune(dst, lower(r))
		}
	}
	return dst
}

// plainLetters spells the Latin letters that have no decomposition.
var plainLetters = map[rune]string{
	'ß': "ss", 'æ': "ae", 'œ': "oe", 'ø': "o", 'đ': "d", 'ð': "d", 'þ': "th", 'ł': "l", 'ħ': "h", 'ŋ': "n", 'ŧ': "t",
}

func fold(s string) string { return string(appendFolded(nil, s)) }

// appendFolded keeps letters and digits only, in lower case and without accents.
// Marks that spell a sound, as in Devanagari and kana, are not accents.
func appendFolded(dst []byte, s string) []byte {
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case isLetter(c) || isDigit(c):
			dst = append(dst, c|0x20)
		case c >= utf8.RuneSelf:
			r, size := utf8.DecodeRuneInString(s[i:])
			if r < firstLatin || r > lastLatin {
				return appendFoldedUnicode(dst, s[i:])
			}
			dst, i = append(dst, foldedLatin()[r-firstLatin]...), i+size-1
		}
	}
	return dst
}

// The accented letters of most European languages are folded by table.
const firstLatin, lastLatin = 'À', 'ž'

var foldedLatin = sync.OnceValue(func() (table []string) {
	for r := firstLatin; r <= lastLatin; r++ {
		table = append(table, string(appendFoldedUnicode(nil, string(r))))
	}
	return table
})

func isLatin(s string) bool {
	for _, r := range s {
		if r >= utf8.RuneSelf && (r < firstLatin || r > lastLatin) {
			return false
		}
	}
	return true
}

func appendFoldedUnicode(dst []byte, s string) []byte {
	for _, r := range norm.NFKD.String(s) {
		switch r = lower(r); {
		case 0x2b0 <= r && r <= 0x36f, 0x591 <= r && r <= 0x5c7, 0x64b <= r && r <= 0x652:
		case r >= utf8.RuneSelf && plainLetters[r] != "":
			dst = append(dst, plainLetters[r]...)
		case unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r):
			dst = utf8.AppendRune(dst, r)
		}
	}
	return dst
}

// appendName reads "Smith, John" as "John Smith".
func appendName(dst []byte, s string, form Form) []byte {
	if form == FormSwap {
		return appendSortedWords(dst, s)
	}
	if before, after, ok := cutInvertedName(s); ok {
		dst, s = appendFolded(dst, after), before
	}
	dst = appendFolded(dst, s)
	if form == FormInitial {
		_, size := utf8.DecodeRune(dst)
		dst = dst[:size]
	}
	return dst
}

func cutInvertedName(s string) (family, given string, ok bool) {
	if family, given, ok = strings.Cut(s, ","); ok {
		var buf [32]byte
		switch string(appendFolded(buf[:0], given)) {
		case "jr", "sr", "ii", "iii", "iv", "md", "phd", "esq", "inc", "ltd", "llc", "llp", "plc", "co", "corp":
			ok = false
		}
	}
	return family, given, ok
}

// splitName takes the first word of a full name as the given name, and the
// rest, less middle initials, as the surname.
func splitName(s string) (given, family string) {
	if family, given, ok := cutInvertedName(s); ok {
		given, _, _ = strings.Cut(trim(given), " ")
		return given, trim(family)
	}
	given, family, _ = strings.Cut(s, " ")
	for {
		word, rest, ok := strings.Cut(trim(family), " ")
		if !ok || len(strings.TrimSuffix(word, ".")) > 1 || word == "O" || word == "o" {
			return given, trim(family)
		}
		family = rest
	}
}

func appendSortedWords(dst []byte, s string) []byte {
	var letters [96]byte
	var list [8][]byte
	buf, words := letters[:0], list[:0]
	for s != "" {
		end := strings.IndexAny(s, " ,-")
		if end < 0 {
			end = len(s)
		}
		start := len(buf)
		buf = appendFolded(buf, s[:end])
		words, s = append(words, buf[start:]), s[min(end+1, len(s)):]
	}
	slices.SortFunc(words, bytes.Compare)
	for _, word := range words {
		dst = append(dst, word...)
	}
	return dst
}

var streetWords = map[string]string{
	"street": "st", "road": "rd", "avenue": "ave", "av": "ave", "drive": "dr", "lane": "ln", "place": "pl", "court": "ct",
	"boulevard": "blvd", "crescent": "cres", "circle": "cir", "circuit": "cct", "close": "cl", "highway": "hwy",
	"parkway": "pkwy", "square": "sq", "terrace": "ter", "tce": "ter", "apartment": "apt", "suite": "ste",
	"north": "n", "south": "s", "east": "e", "west": "w",
}

// appendAddress is like a name, with the usual abbreviations. It keeps numbers
// apart, so that 1/23 High St is not 12/3 High St.
func appendAddress(dst []byte, s string) []byte {
	for s != "" {
		end := 0
		for end < len(s) && (s[end] >= utf8.RuneSelf || isLetter(s[end]) || isDigit(s[end]) || s[end] == '\'') {
			end++
		}
		if n := len(dst); n > 0 && isDigit(dst[n-1]) && isDigit(s[0]) {
			dst = append(dst, ' ')
		}
		start := len(dst)
		dst = appendFolded(dst, s[:end])
		if short, ok := streetWords[string(dst[start:])]; ok {
			dst = append(dst[:start], short...)
		}
		s = s[min(end+1, len(s)):]
	}
	return dst
}

// appendEmail ignores case and a display name. Dots and +tags count: only some
// providers disregard them.
func appendEmail(dst []byte, s string) ([]byte, verdict) {
	if strings.HasSuffix(s, ">") {
		s = s[strings.LastIndexByte(s, '<')+1 : len(s)-1]
	}
	dst = appendText(dst, s)
	dst = append(dst[:0], bytes.TrimRight(bytes.TrimPrefix(dst, []byte("mailto:")), ".,;")...)
	at := bytes.LastIndexByte(dst, '@')
	if at <= 0 || at == len(dst)-1 || bytes.IndexByte(dst, ' ') >= 0 || bytes.IndexByte(dst, '@') != at {
		return dst, notEmail
	}
	switch string(dst[:at]) {
	case "none", "noemail", "no-email", "no.email", "no_email", "nomail", "noreply", "no-reply", "unknown", "n/a", "declined", "refused":
		return dst, blank
	}
	switch string(dst) {
	case "na@na.com", "no@email.com", "no@no.com", "null@null.com":
		return dst, blank
	}
	return dst, usable
}

func looksLikeEmail(s string) bool {
	at := strings.IndexByte(s, '@')
	return at > 0 && strings.Contains(s[at:], ".") && !strings.ContainsAny(s[at:], " ,;")
}
