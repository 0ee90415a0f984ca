package session

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
)

// A kind is the first byte of a frame. docs/protocol.md specifies what follows it.
type kind byte

const (
	kindHello kind = iota + 1
	kindOffer
	kindAccept
	kindStart
	kindTurn
	kindEngine
	kindPositions
	kindShare
	kindOutcome
	kindDone
	kindAbort
)

const (
	maxFrame  = 1 << 20
	pieceSize = 256 << 10 // of a body that takes several frames
	nonceSize = 32

	// The range of protocol versions that this release speaks.
	oldestVersion = 1
	newestVersion = 1

	helloMagic = "blindmatch"
)

// A hello is a range of protocol versions. Its frame is the same in all of them.
type hello struct{ oldest, newest uint16 }

func (h hello) encode() []byte {
	return binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16([]byte(helloMagic), h.oldest), h.newest)
}

func parseHello(body []byte) (hello, error) {
	rest, ok := bytes.CutPrefix(body, []byte(helloMagic))
	if !ok || len(rest) != 4 {
		return hello{}, errors.New("not a greeting")
	}
	h := hello{binary.BigEndian.Uint16(rest), binary.BigEndian.Uint16(rest[2:])}
	if h.oldest > h.newest {
		return hello{}, errors.New("an empty range of versions")
	}
	return h, nil
}

type offerFrame struct {
	Terms Terms `json:"terms"`
	Party int   `json:"party"` // the number of the guest who reads it
}

type acceptFrame struct {
	Nonce  []byte   `json:"nonce"`
	Rows   int      `json:"rows"`
	Serves []bool   `json:"serves,omitempty"` // by rule
	Share  []string `json:"share,omitempty"`
}

type startFrame struct {
	Nonce []byte `json:"nonce"`          // the source of the run's domain tags and hash keys
	Rows  []int  `json:"rows,omitempty"` // by party
	Runs  []bool `json:"runs,omitempty"` // by rule; false where it is dropped
}

// decodeJSON refuses unknown fields: nobody should agree to a term that their release ignores.
func decodeJSON(data []byte, into any) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return fmt.Errorf("bad JSON: %.120q", err.Error())
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return errors.New("bad JSON: data after the end")
	}
	return nil
}

// encodePositions writes each position as the signed step from the one before, the first from 0.
func encodePositions(positions []uint32) []byte {
	var body []byte
	var previous int64
	for _, position := range positions {
		body = binary.AppendVarint(body, int64(position)-previous)
		previous = int64(position)
	}
	return body
}

func parsePositions(body []byte) ([]uint32, error) {
	var positions []uint32
	var position int64
	for len(body) > 0 {
		step, size := binary.Varint(body)
		if size <= 0 || size > 1 && body[size-1] == 0 || step < -position || step > math.MaxInt32-position {
			return nil, errors.New("a position is out of range")
		}
		position += step
		positions, body = append(positions, uint32(position)), body[size:]
	}
	return positions, nil
}
