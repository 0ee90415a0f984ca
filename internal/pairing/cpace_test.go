package pairing

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"testing"

	"github.com/cloudflare/circl/group"
)

type hexBytes []byte

func (h *hexBytes) UnmarshalText(text []byte) (err error) {
	*h, err = hex.DecodeString(string(text))
	return err
}

type vectors struct {
	Run    map[string]hexBytes `json:"G_Coffee25519"`
	Points struct {
		Valid map[string]hexBytes
		Y1    hexBytes `json:"Invalid Y1"`
		Y2    hexBytes `json:"Invalid Y2"`
	} `json:"G_Coffee25519_points"`
}

func readVectors(t *testing.T) (v vectors) {
	text, err := os.ReadFile("../../../shared/data/vectors/cpace.json")
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("the CPace draft's vectors are not in ../shared/data/vectors")
	}
	if err = errors.Join(err, json.Unmarshal(text, &v)); err != nil {
		t.Fatal(err)
	}
	return v
}

func scalar(t *testing.T, b []byte) group.Scalar {
	s := group.Ristretto255.NewScalar()
	if err := s.UnmarshalBinary(b); err != nil {
		t.Fatal(err)
	}
	return s
}

func equal(t *testing.T, name string, got, want []byte) {
	t.Helper()
	if len(want) == 0 || !bytes.Equal(got, want) {
		t.Errorf("%s = %x, want %x", name, got, want)
	}
}

func TestDraftVectors(t *testing.T) {
	v := readVectors(t).Run
	equal(t, "g", encode(generator(v["PRS"], v["CI"], v["sid"])), v["g"])
	a := start(v["PRS"], v["CI"], v["sid"], Initiator, scalar(t, v["ya"]))
	b := start(v["PRS"], v["CI"], v["sid"], Responder, scalar(t, v["yb"]))
	equal(t, "Ya", a.message, v["Ya"])
	equal(t, "Yb", b.message, v["Yb"])
	for e, peer := range map[*Exchange][]byte{a: v["Yb"], b: v["Ya"]} {
		key, err := e.finish(peer, v["ADa"], v["ADb"])
		if err != nil {
			t.Fatal(err)
		}
		equal(t, "ISK", key.isk[:], v["ISK_IR"])
	}
}

func TestDraftPoints(t *testing.T) {
	v := readVectors(t).Points
	s := scalar(t, v.Valid["s"])
	product, err := multiplyChecked(s, v.Valid["X"])
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "s·X", product, v.Valid["G.scalar_mult_vfy(s,X)"])

	topBitSet := bytes.Clone(v.Valid["X"])
	topBitSet[31] |= 0x80
	for _, bad := range [][]byte{v.Y1, v.Y2, topBitSet, nil, v.Valid["X"][:31], append(v.Valid["X"], 0)} {
		if _, err := multiplyChecked(s, bad); !errors.Is(err, ErrBadMessage) {
			t.Errorf("%x: got %v, want ErrBadMessage", bad, err)
		}
	}
}

// exchange runs CPace between sides that each give a password, a channel id and a session id.
func exchange(t *testing.T, initiator, responder [3]string) (Key, Key) {
	a, fromA := Start([]byte(initiator[0]), []byte(initiator[1]), []byte(initiator[2]), Initiator)
	b, fromB := Start([]byte(responder[0]), []byte(responder[1]), []byte(responder[2]), Responder)
	keyA, errA := a.Finish(fromB)
	keyB, errB := b.Finish(fromA)
	if err := errors.Join(errA, errB); err != nil {
		t.Fatal(err)
	}
	return keyA, keyB
}

func TestKeysAgreeOnlyWhenAllInputsDo(t *testing.T) {
	inputs := [3]string{"password", "channel", "session"}
	a, b := exchange(t, inputs, inputs)
	if !b.Confirms(Initiator, a.Confirmation(Initiator)) || !a.Confirms(Responder, b.Confirmation(Responder)) {
		t.Error("equal inputs gave different keys")
	}
	if a.Confirms(Responder, a.Confirmation(Initiator)) {
		t.Error("an echoed confirmation passed")
	}
	if again, _ := exchange(t, inputs, inputs); again == a {
		t.Error("two runs gave one key")
	}
	for i := range inputs {
		other := inputs
		other[i] += "!"
		if a, b := exchange(t, inputs, other); b.Confirms(Initiator, a.Confirmation(Initiator)) {
			t.Errorf("%q and %q gave one key", inputs, other)
		}
	}
	if shown := fmt.Sprintf("%v %x %#v", a, a, &a); shown != "[pairing key] [pairing key] [pairing key]" {
		t.Errorf("a key prints as %s", shown)
	}
}

// These values, for a key of 64 zero bytes, stand in docs/pairing.md.
func TestDerivationVectors(t *testing.T) {
	var key Key
	channel := key.Channel(Initiator)
	for _, v := range [][2]string{
		{hex.EncodeToString(key.Confirmation(Initiator)), "2ff02b14c1c17724f983d9926bd1130b0dec840707dfe5e4f84404d035972a5f"},
		{hex.EncodeToString(channel.Seal([]byte("hi"))), "3987ef5615779967941de7fa624d2a301aa0"},
		{hex.EncodeToString(channel.Seal([]byte("hi"))), "b589572e27004a605bed41396cad302ba63e"},
	} {
		if v[0] != v[1] {
			t.Errorf("got %s, want %s", v[0], v[1])
		}
	}
}

func TestSealedMessagesOpenOnlyInTheirPlace(t *testing.T) {
	var key Key
	a, b := key.Channel(Initiator), key.Channel(Responder)
	first, second := a.Seal([]byte("first")), a.Seal([]byte("second"))
	refuses := func(c *Channel, what string, sealed []byte) {
		t.Helper()
		if _, err := c.Open(sealed); !errors.Is(err, ErrAltered) {
			t.Errorf("%s: got %v, want ErrAltered", what, err)
		}
	}
	refuses(a, "reflected", first)
	refuses(b, "early", second)
	for i := range first {
		changed := bytes.Clone(first)
		changed[i] ^= 1
		refuses(b, "changed", changed)
		refuses(b, "cut", first[:i])
	}
	plain, _ := b.Open(first)
	equal(t, "first", plain, []byte("first"))
	refuses(b, "repeated", first)
	plain, _ = b.Open(second)
	equal(t, "second", plain, []byte("second"))
}
