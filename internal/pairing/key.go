package pairing

import (
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha512"
	"crypto/subtle"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"golang.org/x/crypto/chacha20poly1305"
)

// ConfirmationSize is the length of [Key.Confirmation]'s result.
const ConfirmationSize = 32

// ErrAltered means that a sealed message was changed, repeated, dropped or moved on its way.
var ErrAltered = errors.New("a sealed message was altered, repeated or out of order")

// A Key is the outcome of an exchange: CPace's intermediate session key. It is used only to derive
// other keys.
type Key struct{ isk [sha512.Size]byte }

// Format keeps the key out of logs.
func (Key) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, "[pairing key]") }

// Derive returns n bytes for the purpose that label names. Different labels give unrelated bytes.
func (k Key) Derive(label string, n int) []byte {
	b, err := hkdf.Expand(sha512.New, k.isk[:], "blindmatch/1 "+label, n)
	if err != nil {
		panic(err)
	}
	return b
}

// Confirmation returns the tag with which the side in the given role proves that it holds the key.
// The two roles' tags differ, so echoing one proves nothing.
func (k Key) Confirmation(of Role) []byte {
	return k.Derive("confirm "+of.label(), ConfirmationSize)
}

// Confirms reports, in constant time, whether tag is the given role's confirmation.
func (k Key) Confirms(of Role, tag []byte) bool {
	return subtle.ConstantTimeCompare(k.Confirmation(of), tag) == 1
}

func (r Role) label() string {
	if r == Initiator {
		return "initiator"
	}
	return "responder"
}

// A Channel seals one side's messages and opens the other's. Each direction has its own key and
// counts its messages, so a message opens only in its own place. One Seal and one Open may run at
// once.
type Channel struct{ out, in direction }

type direction struct {
	aead  cipher.AEAD
	count uint64
}

// Channel returns the given role's end of the key's channel. Counters are nonces: a side must make
// only one Channel from a key.
func (k Key) Channel(own Role) *Channel {
	return &Channel{out: k.direction(own), in: k.direction(own.Other())}
}

func (k Key) direction(from Role) direction {
	aead, err := chacha20poly1305.New(k.Derive("seal "+from.label(), chacha20poly1305.KeySize))
	if err != nil {
		panic(err)
	}
	return direction{aead: aead}
}

func (d *direction) nonce() []byte {
	return binary.BigEndian.AppendUint64(make([]byte, 4, chacha20poly1305.NonceSize), d.count)
}

// Seal encrypts and authenticates the next message to the peer.
func (c *Channel) Seal(plain []byte) []byte {
	sealed := c.out.aead.Seal(nil, c.out.nonce(), plain, nil)
	c.out.count++
	return sealed
}

// Open returns the content of the peer's next message, or [ErrAltered] if sealed is anything else.
func (c *Channel) Open(sealed []byte) ([]byte, error) {
	plain, err := c.in.aead.Open(nil, c.in.nonce(), sealed, nil)
	if err != nil {
		return nil, ErrAltered
	}
	c.in.count++
	return plain, nil
}
