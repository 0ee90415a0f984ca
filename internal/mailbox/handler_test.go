package mailbox

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/blindmatch/blindmatch/internal/mailbox/client"
	"github.com/blindmatch/blindmatch/internal/mailbox/wire"
)

// These tests call the handler directly, most of them on a fake clock. What can be seen over HTTP
// in real time is in mailboxtest.

const slot = "123456"

type fixture struct {
	*testing.T
	*client.Client
	handler http.Handler
	slots   *Memory[Slot]
}

func onFakeClock(t *testing.T, limits Limits, test func(*fixture)) {
	synctest.Test(t, func(t *testing.T) {
		f := &fixture{T: t, slots: NewMemory[Slot](4 << 20)}
		f.handler = New(Config{Slots: f.slots, Limits: limits})
		f.Client, _ = client.New("http://signal.test", func(ctx context.Context, method, url string, _ map[string]string, body []byte) (int, []byte, error) {
			w := httptest.NewRecorder()
			f.handler.ServeHTTP(w, httptest.NewRequestWithContext(ctx, method, url, bytes.NewReader(body)))
			return w.Code, w.Body.Bytes(), ctx.Err()
		})
		test(f)
	})
}

func (f *fixture) want(got, want error) {
	f.Helper()
	if !errors.Is(got, want) {
		f.Fatalf("got error %v, want %v", got, want)
	}
}

func second[T any](_ T, err error) error { return err }

func (f *fixture) host(slot string) *client.Host {
	f.Helper()
	h := f.Host(slot)
	f.want(second(h.Claim(f.Context())), nil)
	return h
}

func (f *fixture) guest() *client.Guest {
	f.Helper()
	g := f.Guest(slot)
	f.want(second(g.Join(f.Context())), nil)
	return g
}

func (f *fixture) wantSlots(want int) {
	f.Helper()
	if n, size := f.slots.Stats(); n != want || (n == 0) != (size == 0) {
		f.Fatalf("the store has %d slots in %d bytes, want %d slots", n, size, want)
	}
}

func TestPollingKeepsASlotForADay(t *testing.T) {
	onFakeClock(t, Limits{}, func(f *fixture) {
		start := time.Now()
		f.want(second(f.host(slot).Recv(f.Context())), client.ErrGone)
		if age := time.Since(start); age < 24*time.Hour || age > 24*time.Hour+wire.MaxWait {
			f.Fatalf("the slot closed after %v", age)
		}
		f.want(second(f.Guest(slot).Join(f.Context())), client.ErrGone)
		time.Sleep(closedLinger)
		f.wantSlots(0)
	})
}

func TestAGuestDoesNotKeepAnAbandonedSlot(t *testing.T) {
	onFakeClock(t, Limits{}, func(f *fixture) {
		start := time.Now()
		f.host(slot)
		f.want(second(f.guest().Recv(f.Context())), client.ErrNoSlot)
		if age := time.Since(start); age < 5*time.Minute || age > 5*time.Minute+wire.MaxWait {
			f.Fatalf("the slot expired after %v", age)
		}
		f.wantSlots(0)
	})
}

func TestRestart(t *testing.T) {
	onFakeClock(t, Limits{}, func(f *fixture) {
		ctx, h, g := f.Context(), f.host(slot), f.guest()
		f.want(g.Send(ctx, []byte("before")), nil)
		f.want(second(h.Recv(ctx)), nil)

		f.handler = New(Config{})
		f.want(second(h.Recv(ctx)), client.ErrNoSlot)
		f.want(second(g.Join(ctx)), client.ErrNoSlot)
		for _, enter := range []func(context.Context) (bool, error){h.Claim, g.Join} {
			if fresh, err := enter(ctx); !fresh || err != nil {
				f.Fatalf("got fresh %v and error %v", fresh, err)
			}
		}
		f.want(g.Send(ctx, []byte("after")), nil)
		if got, err := h.Recv(ctx); err != nil || string(got[0].Data) != "after" {
			f.Fatalf("heard %v, %v", got, err)
		}
	})
}

func TestSilentGuestsMakeWayAndPollingOnesDoNot(t *testing.T) {
	onFakeClock(t, Limits{}, func(f *fixture) {
		ctx, h, polling := f.Context(), f.host(slot), f.guest()
		heard := make(chan error)
		go func() { heard <- second(polling.Recv(ctx)) }()
		silent := f.guest()
		for range maxLanes - 2 {
			f.guest()
		}
		time.Sleep(laneIdle + time.Second)
		f.guest()
		f.want(second(silent.Recv(ctx)), client.ErrNoSlot)
		f.want(h.Send(ctx, 1, []byte("still yours")), nil)
		f.want(<-heard, nil)
	})
}

func TestAMessageLeftUnreadEndsItsLane(t *testing.T) {
	onFakeClock(t, Limits{}, func(f *fixture) {
		h, g := f.host(slot), f.guest()
		f.want(h.Send(f.Context(), 1, []byte("unread")), nil)
		ctx, cancel := context.WithTimeout(f.Context(), 6*time.Minute)
		defer cancel()
		f.want(second(h.Recv(ctx)), context.DeadlineExceeded)
		f.want(h.Send(f.Context(), 1, []byte("more")), client.ErrGone)
		f.want(second(g.Recv(f.Context())), client.ErrNoSlot)
	})
}

func TestLimitsLapseWhenTheySay(t *testing.T) {
	for name, limits := range map[string]Limits{"requests": {Requests: 10}, "misses": {Misses: 10}, "slots": {Slots: 10}} {
		t.Run(name, func(t *testing.T) {
			onFakeClock(t, limits, func(f *fixture) {
				join := func(n int) error { return second(f.Guest(fmt.Sprint(200_000 + n)).Join(f.Context())) }
				for n := range 10 {
					f.want(join(n), client.ErrNoSlot)
				}
				limit, ok := errors.AsType[*client.RateLimitError](join(10))
				if !ok {
					f.Fatal("the eleventh request was not limited")
				}
				time.Sleep(limit.RetryAfter - time.Second)
				f.want(join(10), client.ErrRateLimited)
				time.Sleep(time.Second)
				f.want(join(10), client.ErrNoSlot)
			})
		})
	}
}

func TestPendingRequestsAreLimited(t *testing.T) {
	onFakeClock(t, Limits{Pending: 1}, func(f *fixture) {
		h := f.host(slot)
		ctx, hangUp := context.WithCancel(f.Context())
		go func() { _, _ = h.Recv(ctx) }()
		synctest.Wait()
		f.want(second(f.ICEServers(f.Context())), client.ErrRateLimited)
		hangUp()
		synctest.Wait()
		f.want(second(f.ICEServers(f.Context())), nil)
	})
}

func TestDefaultsAdmitHundredsOfPairingsFromOneAddress(t *testing.T) {
	onFakeClock(t, Limits{}, func(f *fixture) {
		ctx, message := f.Context(), make([]byte, 600)
		for n := range 500 {
			name := fmt.Sprint(300_000 + n)
			h, g := f.host(name), f.Guest(name)
			f.want(second(g.Join(ctx)), nil)
			for range 5 {
				f.want(g.Send(ctx, message), nil)
				f.want(second(h.Recv(ctx)), nil)
				f.want(h.Send(ctx, 1, message), nil)
				f.want(second(g.Recv(ctx)), nil)
			}
			f.want(h.Close(ctx), nil)
		}
	})
}

func TestAFullStoreRefusesNewSlotsFirst(t *testing.T) {
	onFakeClock(t, Limits{}, func(f *fixture) {
		f.handler = New(Config{Slots: NewMemory[Slot](16 << 10)})
		f.host(slot)
		var err error
		for n := 0; err == nil && n < 100; n++ {
			_, err = f.Host(fmt.Sprint(400_000 + n)).Claim(f.Context())
		}
		f.want(err, client.ErrUnreachable)
		g := f.guest()
		f.want(g.Send(f.Context(), make([]byte, 1000)), nil)
		f.want(g.Send(f.Context(), make([]byte, 10000)), client.ErrUnreachable)
		time.Sleep(5 * time.Minute)
		f.host("500000")
	})
}

func TestTheFullestSlotFitsADurableObjectAndDoesNotLinger(t *testing.T) {
	onFakeClock(t, Limits{}, func(f *fixture) {
		time.Sleep(time.Second - 1) // so that times are written at full length
		ctx, h, message := f.Context(), f.host(slot), make([]byte, maxUnreadBytes/maxUnread)
		for lane := 1; lane <= maxLanes; lane++ {
			g := f.guest()
			for range maxUnread {
				f.want(errors.Join(g.Send(ctx, message), h.Send(ctx, lane, message)), nil)
			}
			f.want(g.Send(ctx, message[:1]), client.ErrFull)
		}
		if encoded, err := json.Marshal(f.slots.entries[slot].record); err != nil || len(encoded) > 1_900_000 {
			f.Fatalf("the slot takes %d bytes: %v", len(encoded), err)
		}
		f.want(h.Close(ctx), nil)
		time.Sleep(5 * time.Minute)
		f.wantSlots(0)
	})
}

func TestNetwork(t *testing.T) {
	h := New(Config{TrustedProxies: []netip.Prefix{netip.MustParsePrefix("10.0.0.0/8")}}).(*handler)
	for _, tt := range []struct{ remote, forwarded, want string }{
		{"192.0.2.1:5", "", "192.0.2.1"},
		{"192.0.2.1:5", "192.0.2.9", "192.0.2.1"},
		{"[::ffff:192.0.2.1]:5", "", "192.0.2.1"},
		{"[2001:db8:1:2ff::1]:5", "", "2001:db8:1:200::/56"},
		{"10.0.0.1:5", "", "10.0.0.1"},
		{"10.0.0.1:5", "192.0.2.9", "192.0.2.9"},
		{"10.0.0.1:5", "192.0.2.9:77", "192.0.2.9"},
		{"10.0.0.1:5", "192.0.2.66, 192.0.2.9, 10.0.0.2", "192.0.2.9"},
		{"10.0.0.1:5", "192.0.2.66\n192.0.2.9", "192.0.2.9"},
		{"10.0.0.1:5", "192.0.2.66, unknown", "10.0.0.1"},
	} {
		r := &http.Request{RemoteAddr: tt.remote, Header: http.Header{"X-Forwarded-For": strings.Split(tt.forwarded, "\n")}}
		if got := h.network(r); got != tt.want {
			t.Errorf("from %s for %q: got %s, want %s", tt.remote, tt.forwarded, got, tt.want)
		}
	}
}

func TestParseOrigin(t *testing.T) {
	for site, want := range map[string]string{
		"HTTPS://Match.Example.org:443/app/": "https://match.example.org",
		"http://localhost:8080":              "http://localhost:8080",
		"http://[::1]:80":                    "http://[::1]",
		"match.example.org":                  "",
		"https://*.example.org":              "",
		"https://a.example;script-src":       "",
		"file:///index.html":                 "",
	} {
		if got, err := ParseOrigin(site); got != want || (err != nil) != (want == "") {
			t.Errorf("%s: got %q, %v; want %q", site, got, err, want)
		}
	}
}

func FuzzParseOrigin(f *testing.F) {
	f.Add("https://match.example.org:443/app")
	f.Fuzz(func(t *testing.T, site string) {
		if origin, err := ParseOrigin(site); err == nil {
			if again, err := ParseOrigin(origin); again != origin || strings.ContainsAny(origin, " ;,'") {
				t.Fatalf("%q gave %q and then %q, %v", site, origin, again, err)
			}
		}
	})
}

// FuzzRequests plays a script of requests, one a line, with the slot's epoch in place of "$".
func FuzzRequests(f *testing.F) {
	as := func(party string) string {
		return `{"slot":"123456","epoch":"$","token":"` + strings.Repeat(party, 32) + `"`
	}
	f.Add("claim " + as("a") + "}\njoin " + as("b") + "}\nsend " + as("b") + `,"seq":1,"data":"AA=="}` +
		"\npoll " + as("a") + `,"cursor":1,"wait_ms":9}` + "\ndrop " + as("a") + `,"lane":1}` + "\nclose " + as("a") + "}\nice {}")
	f.Fuzz(func(t *testing.T, script string) {
		onFakeClock(t, Limits{}, func(f *fixture) {
			epoch := ""
			for line := range strings.Lines(script) {
				op, body, _ := strings.Cut(line, " ")
				r := httptest.NewRequest("POST", "/", strings.NewReader(strings.Replace(body, "$", epoch, 1)))
				r.URL.Path = wire.Prefix + op
				w := httptest.NewRecorder()
				f.handler.ServeHTTP(w, r)
				var reply wire.Reply
				if err := json.Unmarshal(w.Body.Bytes(), &reply); err != nil || w.Code != statuses[reply.Error] || w.Code >= 500 {
					f.Fatalf("%q got %d %s", line, w.Code, w.Body)
				}
				if reply.Epoch != "" {
					epoch = reply.Epoch
				}
			}
		})
	})
}
