package session

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"sync/atomic"
	"time"
)

const (
	hostParty  = 0
	firstGuest = 1

	// partingTime bounds the wait to send, or to hear, why a run has ended.
	partingTime = 3 * time.Second
)

// A peer is the frames to and from one other party. It reads ahead by one frame, so that a party
// that stops is noticed while this side is busy with something else.
type peer struct {
	conn    Conn
	party   int
	parties atomic.Int32 // unknown to a guest until the offer comes
	inbox   chan []byte
	stopped chan struct{} // closed when reading has stopped

	// alive ends, with the reason as its cause, when the peer aborts or the connection ends.
	alive context.Context
	end   context.CancelCauseFunc

	sent, received stream
}

// A stream sums up the frames of one direction.
type stream struct {
	hash  hash.Hash
	bytes int64
}

func (s *stream) record(frame []byte) {
	s.hash.Write(binary.BigEndian.AppendUint32(nil, uint32(len(frame))))
	s.hash.Write(frame)
	s.bytes += int64(len(frame))
}

func newPeer(conn Conn, party, parties int) *peer {
	p := &peer{conn: conn, party: party, inbox: make(chan []byte), stopped: make(chan struct{})}
	p.parties.Store(int32(parties))
	p.sent.hash, p.received.hash = sha256.New(), sha256.New()
	p.alive, p.end = context.WithCancelCause(context.Background())
	go p.read()
	return p
}

func (p *peer) read() {
	defer close(p.stopped)
	for {
		frame, err := p.conn.Recv(p.alive)
		switch {
		case err != nil:
			p.end(p.left(err))
			return
		case len(frame) == 0 || len(frame) > maxFrame:
			p.end(p.violation(fmt.Errorf("a frame of %d bytes", len(frame))))
			return
		case kind(frame[0]) == kindAbort:
			p.end(p.aborted(frame[1:]))
			return
		}
		last := kind(frame[0]) == kindDone
		select {
		case p.inbox <- frame:
		case <-p.alive.Done():
			return
		}
		if last {
			return
		}
	}
}

func (p *peer) blamed(code Code, cause error) error {
	return partyError(code, p.party, int(p.parties.Load()), cause)
}

func (p *peer) violation(cause error) error { return p.blamed(CodeProtocol, cause) }

func (p *peer) left(cause error) error {
	if errors.Is(cause, io.EOF) || errors.Is(cause, io.ErrClosedPipe) {
		return p.blamed(CodeLeft, nil)
	}
	name := partyName(p.party, int(p.parties.Load()))
	return &Error{Code: CodeLeft, Party: p.party, err: fmt.Errorf("%s dropped out, so there is no result: %w", name, cause)}
}

// aborted reads the peer's reason for stopping. Only the host speaks for other parties.
func (p *peer) aborted(body []byte) error {
	var a abort
	parties := int(p.parties.Load())
	switch {
	case decodeJSON(body, &a) != nil || blame[a.Code] == "" || a.Party < 0 || a.Party >= MaxParties:
		return p.violation(errors.New("an unknown reason for stopping"))
	case p.party == hostParty:
		return partyError(a.Code, a.Party, parties, nil)
	case a.Code == CodeProtocol:
		return p.blamed(CodeFailed, errors.New("it refused a message of ours"))
	case a.Code == CodeTaken:
		return p.blamed(CodeFailed, nil)
	}
	return p.blamed(a.Code, nil)
}

func (p *peer) send(ctx context.Context, k kind, body []byte) error {
	frame := append(append(make([]byte, 0, 1+len(body)), byte(k)), body...)
	if len(frame) > maxFrame {
		return fmt.Errorf("a message of %d bytes is too long to send; use fewer or shorter rules and column names", len(frame))
	}
	p.sent.record(frame)
	err := p.conn.Send(ctx, frame)
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return context.Cause(ctx)
	}
	return p.left(err)
}

func (p *peer) recv(ctx context.Context, want kind) ([]byte, error) {
	select {
	case frame := <-p.inbox:
		if kind(frame[0]) != want {
			return nil, p.violation(fmt.Errorf("a frame of kind %d where kind %d was due", frame[0], want))
		}
		p.received.record(frame)
		return frame[1:], nil
	case <-p.alive.Done():
		return nil, context.Cause(p.alive)
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

func (p *peer) sendJSON(ctx context.Context, k kind, value any) error {
	body, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return p.send(ctx, k, body)
}

func (p *peer) recvJSON(ctx context.Context, want kind, into any) error {
	body, err := p.recv(ctx, want)
	if err != nil {
		return err
	}
	if err := decodeJSON(body, into); err != nil {
		return p.violation(err)
	}
	return nil
}

// sendOutcome sends a count or a verdict's number. Encryption does not hide a frame's length, so
// this frame has one length whatever it says.
func (p *peer) sendOutcome(ctx context.Context, outcome int) error {
	return p.send(ctx, kindOutcome, binary.BigEndian.AppendUint32(nil, uint32(outcome)))
}

func (p *peer) recvOutcome(ctx context.Context, most int) (int, error) {
	body, err := p.recv(ctx, kindOutcome)
	if err != nil {
		return 0, err
	}
	if len(body) != 4 || binary.BigEndian.Uint32(body) > uint32(most) {
		return 0, p.violation(errors.New("an outcome that cannot be"))
	}
	return int(binary.BigEndian.Uint32(body)), nil
}

// sendLong sends a body of any length in pieces. The last is the one that is not full.
func (p *peer) sendLong(ctx context.Context, k kind, body []byte) error {
	for {
		n := min(len(body), pieceSize)
		if err := p.send(ctx, k, body[:n]); err != nil || n < pieceSize {
			return err
		}
		body = body[n:]
	}
}

func (p *peer) recvLong(ctx context.Context, want kind, limit int) ([]byte, error) {
	var body []byte
	for {
		piece, err := p.recv(ctx, want)
		if err != nil {
			return nil, err
		}
		if len(piece) > min(pieceSize, limit-len(body)) {
			return nil, p.violation(fmt.Errorf("too many bytes in frames of kind %d", want))
		}
		if body = append(body, piece...); len(piece) < pieceSize {
			return body, nil
		}
	}
}

// Send and Recv carry an engine's messages.
func (p *peer) Send(ctx context.Context, msg []byte) error { return p.send(ctx, kindEngine, msg) }
func (p *peer) Recv(ctx context.Context) ([]byte, error)   { return p.recv(ctx, kindEngine) }

// greet swaps version ranges. Both sides then speak the newest version in both.
func (p *peer) greet(ctx context.Context) error {
	if err := p.send(ctx, kindHello, hello{oldestVersion, newestVersion}.encode()); err != nil {
		return err
	}
	body, err := p.recv(ctx, kindHello)
	if err != nil {
		return err
	}
	theirs, err := parseHello(body)
	if err != nil {
		return p.violation(err)
	}
	if theirs.oldest > newestVersion || theirs.newest < oldestVersion {
		return p.blamed(CodeVersion, fmt.Errorf("theirs is %d, ours %d", theirs.newest, newestVersion))
	}
	return nil
}

// transcript hashes every frame so far, the host's first. No frame may be in flight.
func (p *peer) transcript() []byte {
	host, guest := p.sent, p.received
	if p.party == hostParty {
		host, guest = guest, host
	}
	sum := sha256.Sum256(guest.hash.Sum(host.hash.Sum(nil)))
	return sum[:]
}

// discard drops frames until the peer has ended, or ctx has.
func (p *peer) discard(ctx context.Context) {
	for {
		select {
		case <-p.inbox:
		case <-p.stopped:
			return
		case <-ctx.Done():
			return
		}
	}
}

// explain improves an error that only says the peer is gone: its reason may be waiting behind
// frames not yet read.
func (p *peer) explain(err error) error {
	var known *Error
	if !errors.As(err, &known) || known.Code != CodeLeft || known.Party != p.party {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), partingTime)
	defer cancel()
	if p.discard(ctx); p.alive.Err() != nil {
		return context.Cause(p.alive)
	}
	return err
}

// abort tells the peer why the run has ended, if it still listens, and closes.
func (p *peer) abort(reason abort) {
	ctx, cancel := context.WithTimeout(p.alive, partingTime)
	defer cancel()
	go p.discard(ctx) // the peer may be blocked in sending, and not reading
	_ = p.sendJSON(ctx, kindAbort, reason)
	p.close()
}

func (p *peer) close() {
	p.end(errClosed)
	_ = p.conn.Close() // the run's outcome is settled by now
	<-p.stopped
}

var errClosed = errors.New("the connection has been closed; start again with a new invitation")

// engineError blames the peer for an error that wraps an engine's error for malformed messages.
func (p *peer) engineError(err, malformed error) error {
	if errors.Is(err, malformed) {
		return p.violation(err)
	}
	return err
}
