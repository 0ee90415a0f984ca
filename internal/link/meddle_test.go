package link

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/blindmatch/blindmatch/internal/mailbox/wire"
)

func TestServerSeesNoSecret(t *testing.T) {
	simulate(t, func(w *world) {
		inv := w.invite()
		host, guest := w.connect(inv)
		w.must(host.Send(w.Context(), []byte("soc_sec_id")))
		w.net.move()
		_, err := guest.Recv(w.Context())
		w.must(err)

		w.mu.Lock()
		defer w.mu.Unlock()
		slot, words, _ := strings.Cut(inv.Code(), "-")
		if !bytes.Contains(w.capture.Bytes(), []byte(slot)) || w.capture.Len() < 2000 {
			w.Fatal("the capture missed the traffic")
		}
		secrets := []string{"soc_sec_id", "fingerprint", "candidate", "IN IP4", privateAddress, publicAddress,
			words, string(inv.code.Password()), string(host.ChannelBinding())}
		for _, secret := range secrets {
			if bytes.Contains(w.capture.Bytes(), []byte(secret)) {
				w.Errorf("the server saw %q", secret)
			}
		}
	})
}

// Each side sends five messages: hello or reply, confirmation, description, candidates, done.
const signalsEach = 5

// meddleWith makes the server deliver, as one direction's nth message, what change returns. change
// gets the messages so far, by direction, of which the last in its own direction is the true one.
func (w *world) meddleWith(toHost bool, n int, change func(same, opposite [][]byte) []byte) (done *bool) {
	done = new(bool)
	seen := map[bool][][]byte{}
	w.meddle = func(direction bool, messages []wire.Message) []wire.Message {
		for i, m := range messages {
			seen[direction] = append(seen[direction], bytes.Clone(m.Data))
			if direction == toHost && len(seen[direction]) == n+1 {
				messages[i].Data, *done = change(seen[direction], seen[!direction]), true
			}
		}
		return messages
	}
	return done
}

// refusedBy checks that the side which got the false message made no connection, and returns its reason.
func (w *world) refusedBy(toHost bool, inv *Invitation) error {
	guest, err := w.join(inv.Code())
	if !toHost {
		if err == nil {
			w.Fatal("the guest connected")
		}
		return err
	}
	ctx, cancel := context.WithTimeout(w.Context(), time.Minute)
	defer cancel()
	if c, _ := inv.Accept(ctx); c != nil {
		c.Close()
		w.Fatal("the host connected")
	}
	if err == nil {
		_, err = guest.Recv(w.Context())
		w.want(err, ErrPeerLeft)
		return w.heard("host", Connecting, GuestFailed)[1].Err
	}
	return err
}

func TestMeddlingServerCausesRefusal(t *testing.T) {
	flip := func(at func(length int) int) func(same, _ [][]byte) []byte {
		return func(same, _ [][]byte) []byte {
			msg := bytes.Clone(same[len(same)-1])
			msg[at(len(msg))] ^= 1
			return msg
		}
	}
	changes := map[string]func(same, opposite [][]byte) []byte{
		"kind":       flip(func(int) int { return 1 }),
		"first byte": flip(func(int) int { return 2 }),
		"last byte":  flip(func(n int) int { return n - 1 }),
		"truncate":   func(same, _ [][]byte) []byte { return same[len(same)-1][:len(same[len(same)-1])-1] },
		"extend":     func(same, _ [][]byte) []byte { return append(same[len(same)-1], 0) },
		"replay": func(same, _ [][]byte) []byte {
			if len(same) == 1 {
				return same[0][:2]
			}
			return same[len(same)-2]
		},
		"reflect": func(same, opposite [][]byte) []byte {
			if len(opposite) == 0 {
				return same[0][:1]
			}
			return opposite[len(opposite)-1]
		},
	}
	for name, change := range changes {
		for _, toHost := range []bool{true, false} {
			for n := range signalsEach {
				t.Run(fmt.Sprintf("%s/toHost=%v/%d", name, toHost, n), func(t *testing.T) {
					simulate(t, func(w *world) {
						done := w.meddleWith(toHost, n, change)
						err := w.refusedBy(toHost, w.invite())
						// A change to the key exchange looks just like a wrong code.
						if !*done || !errors.Is(err, ErrAltered) && (n > 1 || !errors.Is(err, ErrWrongCode)) {
							w.Errorf("changed: %v; got %q", *done, err)
						}
					})
				})
			}
		}
	}
}

func TestReorderingServerCausesRefusal(t *testing.T) {
	for _, toHost := range []bool{true, false} {
		simulate(t, func(w *world) {
			// The guest's answer or the host's candidates are held back until the next message overtakes them.
			held, before := 0, map[bool]int{true: 2, false: 3}[toHost]
			w.meddle = func(direction bool, messages []wire.Message) (passed []wire.Message) {
				for _, m := range messages {
					if direction == toHost {
						if before == 0 {
							held = m.ID
						}
						before--
					}
					if m.ID != held {
						passed = append(passed, m)
					}
				}
				return passed
			}
			w.want(w.refusedBy(toHost, w.invite()), ErrAltered)
		})
	}
}

func TestRecordedPairingCannotBeReplayed(t *testing.T) {
	simulate(t, func(w *world) {
		var recorded [][]byte
		w.meddleWith(true, 1, func(same, _ [][]byte) []byte { recorded = same; return same[1] })
		inv := w.invite()
		w.connect(inv)

		cfg := w.config("guest").withDefaults()
		l := &guestLane{cfg: cfg, guest: cfg.Mailbox.Guest(inv.code.Slot())}
		w.must(l.join(w.Context()))
		w.must(l.send(w.Context(), recorded[0]))
		_, err := expect(w.Context(), l, signalReply)
		w.must(err)
		w.must(l.send(w.Context(), recorded[1]))
		_, err = expect(w.Context(), l, signalConfirm)
		w.want(err, ErrWrongCode)
	})
}

func TestOtherVersion(t *testing.T) {
	for _, toHost := range []bool{true, false} {
		simulate(t, func(w *world) {
			w.meddleWith(toHost, 0, func(_, _ [][]byte) []byte { return []byte{version + 1, 99, 99} })
			w.want(w.refusedBy(toHost, w.invite()), ErrVersion)
			time.Sleep(time.Second)
			w.want(w.heard("host", GuestFailed)[0].Err, ErrVersion)
		})
	}
}
