package session

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"os"
	"strings"
	"sync"
	"testing"

	"go.uber.org/goleak"

	"github.com/blindmatch/blindmatch/pkg/records"
)

var update = flag.Bool("update", false, "rewrite the tables that docs/security.md takes from the code")

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func readFile(name string) []byte { return must(os.ReadFile(name)) }

// table opens CSV lines, the first of them the header.
func table(lines ...string) Input {
	src := strings.NewReader(strings.Join(lines, "\n") + "\n")
	return Input{Table: must(records.Open(context.Background(), "test.csv", src, records.Options{HeaderRow: 1, Delimiter: ","}))}
}

func rules(texts ...string) (parsed []records.Rule) {
	for _, text := range texts {
		parsed = append(parsed, must(records.ParseRule(text)))
	}
	return parsed
}

func csvOf(result *Result) string {
	var out bytes.Buffer
	if err := result.Matches.WriteCSV(context.Background(), &out); err != nil {
		panic(err)
	}
	return out.String()
}

func wantError(t *testing.T, err error, code Code, text string) {
	t.Helper()
	var known *Error
	if !errors.As(err, &known) || known.Code != code || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v (%#v); want code %s and %q", err, known, code, text)
	}
}

type outcome struct {
	result *Result
	err    error
}

func background(run func() (*Result, error)) <-chan outcome {
	done := make(chan outcome, 1)
	go func() {
		result, err := run()
		done <- outcome{result, err}
	}()
	return done
}

func hostOn(ctx context.Context, terms Terms, in Input, opts Options, seats ...Seat) <-chan outcome {
	host := must(NewHost(ctx, terms, in, opts))
	return background(func() (*Result, error) { return host.Run(ctx, seats...) })
}

func guestOn(ctx context.Context, conn Conn, in Input) <-chan outcome {
	return background(func() (*Result, error) {
		offer, err := Join(ctx, conn, Options{})
		if err != nil {
			return nil, err
		}
		defer offer.Close()
		return offer.Accept(ctx, in)
	})
}

// A tap records the frames that one side sends. If edit is set, they are replaced by its results.
type tap struct {
	Conn
	edit func(index int, frame []byte) [][]byte

	mu     sync.Mutex
	frames [][]byte
}

func (t *tap) Send(ctx context.Context, frame []byte) error {
	t.mu.Lock()
	index := len(t.frames)
	t.frames = append(t.frames, bytes.Clone(frame))
	t.mu.Unlock()
	frames := [][]byte{frame}
	if t.edit != nil {
		frames = t.edit(index, bytes.Clone(frame))
	}
	for _, frame := range frames {
		if err := t.Conn.Send(ctx, frame); err != nil {
			return err
		}
	}
	return nil
}

func taps() (host, guest *tap) {
	near, far := Pipe()
	return &tap{Conn: near}, &tap{Conn: far}
}

func pair(t *testing.T, terms Terms, hostIn, guestIn Input, hostConn, guestConn Conn) (host, guest outcome) {
	hosting := hostOn(t.Context(), terms, hostIn, Options{}, Direct(hostConn))
	guest = <-guestOn(t.Context(), guestConn, guestIn)
	return <-hosting, guest
}

// A door is a seat that any number of visitors can reach.
type door chan Conn

func (d door) knock() Conn {
	near, far := Pipe()
	d <- near
	return far
}

func (d door) Accept(ctx context.Context) (Conn, error) {
	select {
	case conn := <-d:
		return conn, nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

func (door) Close() error { return nil }
