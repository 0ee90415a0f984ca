package link

import (
	"context"
	"io"
	"math/rand/v2"
	"testing"
	"time"
)

func TestCloseDeliversEverything(t *testing.T) {
	simulate(t, func(w *world) {
		host, guest := w.pair()
		for range 3 {
			w.must(host.Send(w.Context(), make([]byte, maxMessage)))
		}
		check := w.inTime(time.Second)
		w.must(host.Close()) // though the guest has read nothing yet
		check()
		w.want(host.Send(w.Context(), nil), ErrClosed)
		_, err := host.Recv(w.Context())
		w.want(err, ErrClosed)

		time.Sleep(time.Minute)
		for range 3 {
			_, err := guest.Recv(w.Context())
			w.must(err)
		}
		_, err = guest.Recv(w.Context())
		w.want(err, io.EOF)
		w.want(guest.Send(w.Context(), nil), ErrPeerLeft)
		w.must(guest.Close())
		w.heard("guest", Connecting, Connected)

		sent, _ := host.Bytes()
		if _, received := guest.Bytes(); sent != received || sent < 3*maxMessage || sent > 3*maxMessage+1000 {
			w.Errorf("3 MiB took %d bytes to send and %d to receive", sent, received)
		}
	})
}

func TestBothCloseAtOnce(t *testing.T) {
	simulate(t, func(w *world) {
		host, guest := w.pair()
		defer w.inTime(time.Second)()
		result := make(chan error)
		go func() { result <- guest.Close() }()
		w.must(host.Close())
		w.must(<-result)
	})
}

func TestCloseGivesUpOnDeadNetwork(t *testing.T) {
	simulate(t, func(w *world) {
		host, _ := w.pair()
		w.net.cut()
		defer w.inTime(13 * time.Second)()
		w.want(host.Close(), ErrPeerLost)
	})
}

func TestSendWaitsForSlowReader(t *testing.T) {
	for _, size := range []int{0, 1000, maxMessage} {
		simulate(t, func(w *world) {
			host, guest := w.pair()
			ctx, cancel := context.WithTimeout(w.Context(), 2*time.Minute)
			defer cancel()
			count := 0
			for host.Send(ctx, make([]byte, size)) == nil {
				count++
			}
			if want := int(window / messageCost(size)); count != want {
				w.Errorf("%d messages of %d bytes were taken unread, want %d", count, size, want)
			}
			// Minutes without reading are no sign of a lost peer, and the refused message left no trace.
			for range count {
				_, err := guest.Recv(w.Context())
				w.must(err)
			}
			w.talk(host, guest, 8, 0)
			w.heard("host", Connecting, Connected)
			w.net.change(func() {
				for _, p := range w.net.peers {
					if p.peak > window {
						w.Errorf("a data channel held %d bytes", p.peak)
					}
				}
			})
		})
	}
}

func TestOversizeMessageIsRefused(t *testing.T) {
	simulate(t, func(w *world) {
		host, guest := w.pair()
		if host.Send(w.Context(), make([]byte, maxMessage+1)) == nil {
			w.Error("it was taken")
		}
		w.talk(host, guest, 2, 0)
	})
}

func TestClosedTabIsNoticedAtOnce(t *testing.T) {
	simulate(t, func(w *world) {
		host, guest := w.pair()
		defer w.inTime(time.Second)()
		guest.discard()
		_, err := host.Recv(w.Context())
		w.want(err, ErrPeerLeft)
	})
}

func TestLostPeerIsReportedWithinAMinute(t *testing.T) {
	for _, serverDead := range []bool{false, true} {
		simulate(t, func(w *world) {
			host, guest := w.pair()
			w.net.cut()
			if serverDead {
				w.stopServer()
			}
			defer w.inTime(47 * time.Second)()
			for _, c := range []*Conn{host, guest} {
				_, err := c.Recv(w.Context())
				w.want(err, ErrPeerLost)
				w.want(c.Send(w.Context(), nil), ErrPeerLost)
			}
		})
	}
}

func TestResume(t *testing.T) {
	for name, test := range map[string]struct {
		fault   func(w *world)
		newPath bool
	}{
		"change of address": {func(w *world) { w.net.move() }, true},
		"cut": {func(w *world) {
			w.net.cut()
			w.net.move()
			time.Sleep(20 * time.Second)
			w.net.heal()
		}, true},
		"change of address while the server restarts": {func(w *world) {
			w.net.move()
			w.stopServer()
			time.Sleep(30 * time.Second)
			w.startServer()
		}, true},
		"cut with the server dead": {func(w *world) {
			w.stopServer()
			w.net.cut()
			time.Sleep(20 * time.Second)
			w.net.heal()
		}, false},
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, func(w *world) {
				host, guest := w.pair()
				time.AfterFunc(715*time.Millisecond, func() { test.fault(w) }) // inside a long message
				w.talk(host, guest, 64, 100*time.Millisecond)
				time.Sleep(time.Minute)
				for _, party := range []string{"host", "guest"} {
					w.heard(party, Connecting, Connected, Reconnecting, Reconnected)
				}
				if got := w.net.count() > 2; got != test.newPath {
					w.Errorf("made a new peer connection: %v", got)
				}
				// A frame's cost exceeds its header and its share of the acknowledgements.
				guest.mu.Lock()
				if guest.got > int64(guest.in.received) {
					w.Error("frames that had arrived were sent again")
				}
				guest.mu.Unlock()
				w.must(host.Close())
				_, err := guest.Recv(w.Context())
				w.want(err, io.EOF)
			})
		})
	}
}

// Faults at random moments reach the races between an old path's recovery and a new one's set-up.
func TestResumeUnderRandomFaults(t *testing.T) {
	for seed := range uint64(12) {
		simulate(t, func(w *world) {
			random := rand.New(rand.NewPCG(seed, 0))
			host, guest := w.pair()
			faults := make(chan struct{})
			go func() {
				defer close(faults)
				for range 4 {
					w.net.cut()
					if random.IntN(3) == 0 {
						w.net.move()
					}
					time.Sleep(silenceLimit + time.Duration(random.IntN(1400))*time.Millisecond)
					w.net.heal()
					time.Sleep(time.Duration(random.IntN(2000)) * time.Millisecond)
				}
			}()
			w.talk(host, guest, 32, time.Second)
			<-faults
			if w.Failed() {
				w.Logf("seed %d", seed)
			}
		})
	}
}
