package records

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// verdict says whether a value gives a key, and if not, why. Any change to what
// a value is normalised to changes the keys, and so needs a new protocol version.
type verdict uint8

const (
	usable verdict = iota
	blank
	lostDigits // from here on, a value is unreadable
	notDate
	notSSN
	notEmail
	notPhone
	notNumber
	garbled
)

var causes = [...]string{
	lostDigits: "digits lost to scientific notation, as in 1.23457E+11; export the column as text",
	notDate:    "not a date",
	notSSN:     "not a whole social security number",
	notEmail:   "not an email address",
	notPhone:   "not a phone number",
	notNumber:  "not a number",
	garbled:    "letters lost in a change of encoding",
}

// fieldReader takes one field's normalised value from a row.
type fieldReader struct {
	source
	typ   Type
	form  Form
	style style
}

func (r *fieldReader) read(dst []byte, cells []string) ([]byte, verdict) {
	s := unwrap(cells[r.column])
	switch r.part {
	case givenPart, surnamePart:
		if isPlaceholder(s) {
			return dst, blank
		}
		given, family := splitName(s)
		if s = given; r.part == surnamePart {
			s = family
		}
	case joinedCells:
		second := unwrap(cells[r.second])
		if isBlankName(s) || isBlankName(second) {
			return dst, blank
		}
		s += " " + second
	}
	return normalise(dst, s, r.typ, r.form, &r.style)
}

// normalise appends the canonical form of an unwrapped cell to dst, which is empty.
func normalise(dst []byte, s string, typ Type, form Form, st *style) ([]byte, verdict) {
	if typ == TypeName && isBlankName(s) || typ != TypeName && isPlaceholder(s) {
		return dst, blank
	}
	if !isASCII(s) && (typ != TypeName || !isLatin(s)) {
		if strings.ContainsRune(s, utf8.RuneError) {
			return dst, garbled
		}
		if typ != TypeExact {
			s = simplify(s)
		}
	}
	v := usable
	if typ != TypeNumber && s != "" && isDigit(s[0]) {
		var whole string
		if whole, v = expandScientific(s); v != usable {
			return dst, v
		}
		if typ != TypeText && typ != TypeExact {
			s = whole
		}
	}
	switch typ {
	case TypeName:
		dst = appendName(dst, s, form)
	case TypeAddress:
		dst = appendAddress(dst, s)
	case TypeID:
		dst = appendID(dst, s, st)
	case TypeSSN:
		dst, v = appendSSN(dst, s, st)
	case TypeDate:
		dst, v = appendDate(dst, s, form, st)
	case TypeEmail:
		dst, v = appendEmail(dst, s)
	case TypePhone:
		dst, v = appendPhone(dst, s, st)
	case TypePostcode:
		dst = appendPostcode(dst, s, st)
	case TypeNumber:
		dst, v = appendNumber(dst, s, st.mark)
	case TypeExact:
		dst = append(dst, s...)
	default:
		dst = appendText(dst, s)
	}
	if v == usable && len(dst) == 0 {
		v = blank
	}
	return dst, v
}

// trim removes white space and invisible characters from both ends.
func trim(s string) string {
	for len(s) > 0 && s[0] == ' ' {
		s = s[1:]
	}
	if n := len(s); n == 0 || ' ' < s[0] && s[0] < utf8.RuneSelf && ' ' < s[n-1] && s[n-1] < utf8.RuneSelf {
		return s
	}
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || isInvisible(r) })
}

func isInvisible(r rune) bool {
	return r == 0xfeff || r == 0xad || r == 0x2060 || 0x200b <= r && r <= 0x200f || 0x202a <= r && r <= 0x202e
}

// unwrap trims a cell and undoes the ways of keeping a number text in a
// spreadsheet: ="007" and '007.
func unwrap(s string) string {
	s = trim(s)
	switch n := len(s); {
	case n >= 3 && s[0] == '=' && s[1] == '"' && s[n-1] == '"':
		return trim(s[2 : n-1])
	case n >= 2 && s[0] == '\'' && (isDigit(s[1]) || s[1] == '+' || s[1] == '-'):
		return s[1:]
	}
	return s
}

// isPlaceholder recognises the ways of writing "no value".
func isPlaceholder(s string) bool {
	if s == "" {
		return true
	}
	var buf [16]byte
	if c := s[0] | 0x20; len(s) > 20 || isDigit(s[0]) || 'a' <= c && c <= 'z' && placeholderInitials>>(c-'a')&1 == 0 {
		return false
	}
	word := buf[:0]
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case c >= utf8.RuneSelf:
			return strings.Trim(s, "–—−… ") == ""
		case isDigit(c):
			return s == "#DIV/0!"
		case isLetter(c) && len(word) == len(buf):
			return false
		case isLetter(c):
			word = append(word, c|0x20)
		}
	}
	switch string(word) {
	case "", "na", "nan", "nat", "null", "nil", "none", "unknown", "unk", "missing", "blank", "empty", "undefined",
		"notavailable", "notapplicable", "notknown", "notprovided", "notgiven", "notstated", "notspecified", "notrecorded",
		"nodata", "novalue", "tbd", "tba", "refused", "declined", "redacted", "withheld", "xxx", "xxxx", "xxxxx", "xxxxxxxxx":
		return true
	case "n":
		return s == `\N`
	case "value", "ref", "name", "num", "spill", "error":
		return s[0] == '#'
	}
	return false
}

// placeholderInitials has a bit for each letter that a placeholder begins with.
const placeholderInitials = 1<<('b'-'a') | 1<<('d'-'a') | 1<<('e'-'a') | 1<<('m'-'a') | 1<<('n'-'a') |
	1<<('r'-'a') | 1<<('t'-'a') | 1<<('u'-'a') | 1<<('w'-'a') | 1<<('x'-'a')

// isBlankName spares the placeholders that are also people's names, when they
// are written as names.
func isBlankName(s string) bool {
	return isPlaceholder(s) && s != "Na" && s != "Nan" && s != "Null" && s != "Nil" &&
		!strings.EqualFold(s, "blank") && (s == "NaT" || !strings.EqualFold(s, "nat"))
}

func isDigit(c byte) bool  { return c-'0' < 10 }
func isLetter(c byte) bool { return (c|0x20)-'a' < 26 }

func isASCII(s string) bool {
	var all byte
	for i := 0; i < len(s); i++ {
		all |= s[i]
	}
	return all < utf8.RuneSelf
}

func countDigits(s string) int {
	n := 0
	for i := 0; i < len(s); i++ {
		if isDigit(s[i]) {
			n++
		}
	}
	return n
}

func allDigits(s string) bool { return s != "" && countDigits(s) == len(s) }

func appendDigits(dst []byte, s string) []byte {
	for i := 0; i < len(s); i++ {
		if isDigit(s[i]) {
			dst = append(dst, s[i])
		}
	}
	return dst
}
