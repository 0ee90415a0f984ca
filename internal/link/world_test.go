package link

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/blindmatch/blindmatch/internal/mailbox"
	"github.com/blindmatch/blindmatch/internal/mailbox/client"
	"github.com/blindmatch/blindmatch/internal/mailbox/wire"
)

// A world is the real signaling handler and a network in memory, on a simulated clock. So tests run
// with the default time-outs, and fail if they leave a goroutine behind.
type world struct {
	*testing.T
	net network

	mu      sync.Mutex
	server  http.Handler // nil while it is down
	running context.Context
	halt    func()
	ice     []wire.ICEServer
	capture bytes.Buffer
	meddle  func(toHost bool, messages []wire.Message) []wire.Message
	events  map[string][]Event
}

func simulate(t *testing.T, test func(*world)) {
	synctest.Test(t, func(t *testing.T) {
		w := &world{T: t, events: map[string][]Event{}}
		w.startServer()
		t.Cleanup(func() { time.Sleep(time.Second) }) // for closed peers' last tick
		test(w)
	})
}

func (w *world) startServer() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.running, w.halt = context.WithCancel(context.Background())
	w.server = mailbox.New(mailbox.Config{ICEServers: func(_, _ string) []wire.ICEServer { return w.ice }})
}

func (w *world) stopServer() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.server = nil
	w.halt()
}

func (w *world) config(party string) Config {
	do := func(ctx context.Context, method, url string, _ map[string]string, body []byte) (int, []byte, error) {
		return w.request(ctx, party, method, url, body)
	}
	c, err := client.New("http://signal.test", do)
	w.must(err)
	return Config{Mailbox: c, Transport: &w.net, Notify: func(e Event) {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.events[party] = append(w.events[party], e)
	}}
}

func (w *world) request(ctx context.Context, party, method, url string, body []byte) (int, []byte, error) {
	time.Sleep(latency)
	w.mu.Lock()
	server, running := w.server, w.running
	w.mu.Unlock()
	if server == nil {
		return 0, nil, errors.New("connection refused")
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(running, cancel)()
	recorder := httptest.NewRecorder()
	server.ServeHTTP(recorder, httptest.NewRequestWithContext(ctx, method, url, bytes.NewReader(body)))
	if ctx.Err() != nil {
		return 0, nil, errors.New("connection reset")
	}

	var reply wire.Reply
	w.must(json.Unmarshal(recorder.Body.Bytes(), &reply))
	w.mu.Lock()
	defer w.mu.Unlock()
	w.capture.WriteString(url)
	w.capture.Write(body)
	for _, m := range reply.Messages {
		w.capture.Write(m.Data)
	}
	if w.meddle != nil && len(reply.Messages) > 0 {
		reply.Messages = w.meddle(party == "host", reply.Messages)
	}
	answer, err := json.Marshal(reply)
	return recorder.Code, answer, err
}

func (w *world) must(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w *world) want(err, want error) {
	w.Helper()
	if !errors.Is(err, want) {
		w.Fatalf("got error %q, want %q", err, want)
	}
}

// heard checks the kinds of all the events that a party has had.
func (w *world) heard(party string, want ...EventKind) []Event {
	w.Helper()
	w.mu.Lock()
	defer w.mu.Unlock()
	var got []EventKind
	for _, e := range w.events[party] {
		got = append(got, e.Kind)
	}
	if !slices.Equal(got, want) {
		w.Fatalf("the %s heard %v, want %v", party, got, want)
	}
	return w.events[party]
}

// inTime returns a function that fails the test if more than limit has passed by then.
func (w *world) inTime(limit time.Duration) func() {
	start := time.Now()
	return func() {
		w.Helper()
		if took := time.Since(start); took > limit {
			w.Errorf("took %v of simulated time, want at most %v", took, limit)
		}
	}
}

func (w *world) invite() *Invitation {
	w.Helper()
	inv, err := Invite(w.Context(), w.config("host"))
	w.must(err)
	w.Cleanup(func() { inv.Close() })
	return inv
}

func (w *world) join(code string) (*Conn, error) {
	c, err := Join(w.Context(), w.config("guest"), code)
	if err == nil {
		w.Cleanup(func() { c.Close() })
	}
	return c, err
}

func (w *world) accept(inv *Invitation) *Conn {
	w.Helper()
	ctx, cancel := context.WithTimeout(w.Context(), time.Minute)
	defer cancel()
	c, err := inv.Accept(ctx)
	w.must(err)
	w.Cleanup(func() { c.Close() })
	return c
}

func (w *world) connect(inv *Invitation) (host, guest *Conn) {
	w.Helper()
	guest, err := w.join(inv.Code())
	w.must(err)
	return w.accept(inv), guest
}

func (w *world) pair() (host, guest *Conn) {
	w.Helper()
	inv := w.invite()
	defer inv.Close()
	return w.connect(inv)
}

// wrong returns the code with another last word.
func wrong(code string) string {
	cut := strings.LastIndex(code, "-") + 1
	if code[cut:] == "tulip" {
		return code[:cut] + "acorn"
	}
	return code[:cut] + "tulip"
}

var messageSizes = []int{0, 1, 100, maxPayload - 1, maxPayload, maxPayload + 1, 3 * maxPayload, maxMessage}

// talk sends count messages each way, one every gap, and checks what arrives.
func (w *world) talk(a, b *Conn, count int, gap time.Duration) {
	noise := make([]byte, maxMessage+count)
	_, _ = io.ReadFull(rand.NewChaCha8([32]byte{}), noise)
	message := func(i int) []byte { return noise[i:][:messageSizes[i%len(messageSizes)]] }
	var sides sync.WaitGroup
	for _, c := range []*Conn{a, b} {
		sides.Go(func() {
			for i := range count {
				if err := c.Send(w.Context(), message(i)); err != nil {
					w.Errorf("sending message %d: %v", i, err)
					return
				}
				time.Sleep(gap)
			}
		})
		sides.Go(func() {
			for i := range count {
				if got, err := c.Recv(w.Context()); err != nil || !bytes.Equal(got, message(i)) {
					w.Errorf("message %d: got %d bytes and %v, want %d bytes", i, len(got), err, len(message(i)))
					return
				}
			}
		})
	}
	sides.Wait()
}
