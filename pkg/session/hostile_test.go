package session

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"
)

// Whatever is done to whichever frame, the side that reads it ends with an error, not a result.
func TestEveryFrameIsValidated(t *testing.T) {
	edits := map[string]func([]byte) [][]byte{
		"empty":  func([]byte) [][]byte { return [][]byte{{}} },
		"longer": func(f []byte) [][]byte { return [][]byte{append(f, 0xff)} },
		"cut":    func(f []byte) [][]byte { return [][]byte{f[:len(f)-1]} },
		"all ones": func(f []byte) [][]byte {
			return [][]byte{append(f[:1], bytes.Repeat([]byte{0xff}, max(len(f)-1, 1))...)}
		},
		"out of turn": func(f []byte) [][]byte { return [][]byte{{byte(kindOutcome), 0}, f} },
		"oversized":   func(f []byte) [][]byte { return [][]byte{append(f, make([]byte, maxFrame)...)} },
	}
	list := file{{"p", "x"}}.input()
	for name, c := range map[string]struct {
		terms Terms
		in    Input
	}{
		"dh":     {Terms{Rules: oneRule, Share: []string{"note"}}, list},
		"labels": {modes["dh host rules"], list},
		"count":  {modes["dh count"], list},
		"tables": {Terms{Rules: oneRule, Bits: 8}, list},
		"order":  {Terms{Ask: AskOrder, Type: Date, Scheme: ElGamal}, Input{Value: "2024-01-31"}},
		"secret": {Terms{Ask: AskSecret}, Input{Value: "open sesame"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			hostTap, guestTap := taps()
			if h, g := pair(t, c.terms, c.in, c.in, hostTap, guestTap); h.err != nil || g.err != nil {
				t.Fatal(h.err, g.err)
			}
			for side, honest := range []*tap{hostTap, guestTap} {
				for index, original := range honest.frames {
					for editName, edit := range edits {
						if editName == "cut" && kind(original[0]) == kindPositions {
							continue // fewer positions are well-formed; the transcript covers them
						}
						hostTap, guestTap := taps()
						[]*tap{hostTap, guestTap}[side].edit = func(i int, frame []byte) [][]byte {
							if i == index {
								return edit(frame)
							}
							return [][]byte{frame}
						}
						h, g := pair(t, c.terms, c.in, c.in, hostTap, guestTap)
						var known *Error
						if reader := []outcome{g, h}[side]; reader.result != nil || !errors.As(reader.err, &known) || known.Code != CodeProtocol {
							t.Errorf("%s frame %d (kind %d) of side %d: %v", editName, index, original[0], side, reader.err)
						}
					}
				}
			}
		})
	}
}

func replacing(k kind, old, replacement string) func(int, []byte) [][]byte {
	return func(_ int, frame []byte) [][]byte {
		if kind(frame[0]) == k {
			frame = bytes.Replace(frame, []byte(old), []byte(replacement), 1)
		}
		return [][]byte{frame}
	}
}

func TestWellFormedLies(t *testing.T) {
	for _, c := range []struct {
		kind           kind
		old, lie, want string
	}{
		{kindOffer, `"reveal":"both"`, `"reveal":"both","sell":true`, "unknown field"},
		{kindOffer, `,"reveal":"both"`, ``, "leave something open"},
		{kindOffer, `"reveal":"both"`, `"reveal":"host"`, "cannot keep the promise"},
		{kindOffer, `"party":1`, `"party":2`, "seat numbered 2"},
		{kindAccept, `"rows":2`, `"rows":-1`, "-1 rows"},
		{kindAccept, `"rows":2`, `"rows":100000001`, "100000001 rows"},
		{kindAccept, `[true,true]`, `[false,false]`, "serves no rule"},
		{kindAccept, `[true,true]`, `[true]`, "does not fit"},
		{kindStart, `"rows":[2,2]`, `"rows":[2,3]`, "row counts"},
		{kindStart, `[true,true]`, `[true,false]`, "other rules"},
	} {
		hostTap, guestTap := taps()
		hostTap.edit = replacing(c.kind, c.old, c.lie)
		guestTap.edit = hostTap.edit
		h, g := pair(t, modes["tables merge"], tiny.input(), tiny.input(), hostTap, guestTap)
		if c.kind == kindAccept {
			g = h
		}
		wantError(t, g.err, CodeProtocol, c.want)
	}
}

func TestAnAlteredFrameThatParsesSpoilsTheTranscript(t *testing.T) {
	hostTap, guestTap := taps()
	hostTap.edit = replacing(kindShare, "row 0", "row 7")
	h, g := pair(t, Terms{Rules: oneRule, Share: []string{"note"}}, tiny.input(), tiny.input(), hostTap, guestTap)
	wantError(t, h.err, CodeProtocol, "transcript differs")
	if g.result != nil {
		t.Error("the guest has a result")
	}
}

func TestAnAnnouncedSizeAllocatesNothing(t *testing.T) {
	for name, terms := range modes {
		hostTap, guestTap := taps()
		lie := replacing(kindAccept, `"rows":2`, `"rows":100000000`)
		guestTap.edit = lie
		// The guest goes along with its own lie for a few frames of the host's, and then leaves.
		truth := replacing(kindStart, `,100000000]`, `,2]`)
		hostTap.edit = func(i int, frame []byte) [][]byte {
			if kind(frame[0]) == kindEngine {
				_ = guestTap.Close()
			}
			return truth(i, frame)
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		h, _ := pair(t, terms, tiny.input(), tiny.input(), hostTap, guestTap)
		runtime.ReadMemStats(&after)
		if grown := after.TotalAlloc - before.TotalAlloc; h.err == nil || grown > 64<<20 {
			t.Errorf("%s: allocated %d bytes, error %v", name, grown, h.err)
		}
	}
}

func TestGoldenFrames(t *testing.T) {
	for line := range strings.Lines(string(readFile("testdata/frames.txt"))) {
		fields := strings.SplitN(strings.TrimSpace(line), " ", 3)
		if fields[0] == "#" {
			continue
		}
		body := must(hex.DecodeString(fields[1]))
		var parsed any
		var err error
		switch fields[0] {
		case "hello":
			parsed, err = parseHello(body)
		case "positions":
			parsed, err = parsePositions(body)
		case "share":
			parsed, err = parseSharedRows(body, 2, 1, 3)
		}
		got := fmt.Sprint(parsed)
		if err != nil {
			got = "error: " + err.Error()
		}
		if got != fields[2] {
			t.Errorf("%s %s gives %q, want %q", fields[0], fields[1], got, fields[2])
		}
	}
}

func FuzzBinaryFrames(f *testing.F) {
	f.Add(hello{1, 2}.encode())
	f.Add(encodePositions([]uint32{5, 300, 2}))
	f.Add(sharedRows{{{"a"}, {"b"}}, {{""}}}.encode())
	f.Fuzz(func(t *testing.T, body []byte) {
		same := func(again []byte) {
			if !bytes.Equal(again, body) {
				t.Errorf("%x encodes back to %x", body, again)
			}
		}
		if h, err := parseHello(body); err == nil {
			same(h.encode())
		}
		if positions, err := parsePositions(body); err == nil {
			same(encodePositions(positions))
		}
		if rows, err := parseSharedRows(body, 2, 1, 3); err == nil {
			same(rows.encode())
		}
	})
}

func FuzzOffer(f *testing.F) {
	f.Add([]byte(`{"terms":{"task":"compare","parties":2,"scheme":"paillier","ask":"order","type":"int"},"party":1}`))
	f.Add([]byte(`{"terms":{"task":"match","parties":3,"rules":[{"fields":[{"name":"a","type":"text"}]}],"engine":"dh","reveal":"both","share":["\u001b[2J"]},"party":2}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		var offer offerFrame
		err := decodeJSON(body, &offer)
		if err == nil {
			err = offer.check()
		}
		shown := fmt.Sprint(err, offer.Terms.Disclosure())
		if err == nil && len(offer.Terms.Disclosure()) == 0 || strings.ContainsAny(shown, "\x1b\r\n\u202e") {
			t.Errorf("the guest would be shown %q", shown)
		}
	})
}
