package pairing

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net/url"
	"strings"
	"unicode"
)

const (
	secretWords   = 4
	maxSlotDigits = 20
	maxCodeText   = 8 << 10
)

// ErrBadCode is matched by every error of [ParseCode]. None of them quotes what was typed.
var ErrBadCode = errors.New("that is not an invitation code")

// A Code is an invitation: a public slot, which tells the signaling server whom to introduce, and
// 32 secret bits, which the server never sees.
type Code struct {
	slot   string
	secret [secretWords]byte
}

// NewCode returns a code with a fresh secret for the slot, a string of digits.
func NewCode(slot string) (Code, error) {
	if slot == "" || len(slot) > maxSlotDigits || strings.Trim(slot, "0123456789") != "" {
		return Code{}, fmt.Errorf("a slot must be 1 to %d digits", maxSlotDigits)
	}
	c := Code{slot: slot}
	rand.Read(c.secret[:])
	return c, nil
}

// Slot returns the public part.
func (c Code) Slot() string { return c.slot }

// Password returns the secret part, for [Start].
func (c Code) Password() []byte { return c.secret[:] }

// Text returns the whole code as people pass it on, such as "48151623-acorn-tulip-rainbow-piano".
func (c Code) Text() string {
	parts := []string{c.slot}
	for _, b := range c.secret {
		parts = append(parts, words[b])
	}
	return strings.Join(parts, "-")
}

// Link returns the site's URL with the code as its fragment, which browsers send to no server.
func (c Code) Link(siteURL string) string {
	site, _, _ := strings.Cut(siteURL, "#")
	if u, err := url.Parse(site); err == nil && u.Host != "" && u.Path == "" && u.RawQuery == "" {
		site += "/"
	}
	return site + "#" + c.Text()
}

// Format keeps the secret out of logs. Use [Code.Text] to show the code.
func (c Code) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, c.slot+"-[secret]") }

// ParseCode reads a code or a whole link. Case, spaces and punctuation do not matter.
func ParseCode(text string) (Code, error) {
	if len(text) > maxCodeText {
		return Code{}, badCode("it is far too long")
	}
	// Mail and chat programs escape links, or wrap them in links of their own.
	if plain, err := url.PathUnescape(text); err == nil {
		text = plain
	}
	if i := strings.LastIndexByte(text, '#'); i >= 0 {
		text, _, _ = strings.Cut(text[i+1:], "&")
	} else if strings.Contains(text, "://") {
		return Code{}, badCode("the link has lost its end, from the # on")
	}

	text = strings.ToLower(text)
	firstLetter := strings.IndexFunc(text, unicode.IsLetter)
	if firstLetter < 0 {
		firstLetter = len(text)
	}
	slot := strings.Join(strings.FieldsFunc(text[:firstLetter], func(r rune) bool { return r < '0' || r > '9' }), "")
	if slot == "" {
		return Code{}, badCode("it should be a number and then four words")
	}
	if len(slot) > maxSlotDigits {
		return Code{}, badCode("its number is too long")
	}
	secret, err := parseWords(text[firstLetter:])
	if err != nil {
		return Code{}, err
	}
	return Code{slot, [secretWords]byte(secret)}, nil
}

// parseWords ignores the gaps between words, so that "rain bow" and "acorntulip" read as meant.
func parseWords(text string) ([]byte, error) {
	letters := strings.Join(strings.FieldsFunc(text, isGap), "")
	var secret []byte
	for letters != "" {
		b, ok := leadingWord(letters)
		if !ok || len(secret) == secretWords {
			if place := mistyped(text, len(secret)); place < secretWords {
				return nil, badCode(fmt.Sprintf("its %s word is mistyped", ordinals[place]))
			}
			return nil, badCode("there is more after its fourth word")
		}
		secret, letters = append(secret, b), letters[len(words[b]):]
	}
	if len(secret) < secretWords {
		return nil, badCode(fmt.Sprintf("it has %d of the four words that follow the number", len(secret)))
	}
	return secret, nil
}

var ordinals = [secretWords]string{"first", "second", "third", "fourth"}

// mistyped returns the place of the word to blame when reading stopped after n words. In
// "acorns tulip" it stops after one, yet the fault is in the first.
func mistyped(text string, n int) int {
	if typed := strings.FieldsFunc(text, isGap); len(typed) == secretWords {
		for i, word := range typed {
			if b, ok := leadingWord(word); !ok || words[b] != word {
				return i
			}
		}
	}
	return n
}

func leadingWord(letters string) (byte, bool) {
	for i, word := range &words {
		if strings.HasPrefix(letters, word) {
			return byte(i), true
		}
	}
	return 0, false
}

func isGap(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }

func badCode(why string) error {
	return fmt.Errorf("%w: %s; check it against the one your partner sent", ErrBadCode, why)
}
