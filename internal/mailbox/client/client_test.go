package client

import (
	"context"
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"
	"testing/synctest"
)

func answering(status int, body string) *Client {
	return &Client{do: func(context.Context, string, string, map[string]string, []byte) (int, []byte, error) {
		return status, []byte(body), nil
	}}
}

func TestAnswersBecomeTypedErrors(t *testing.T) {
	for _, tt := range []struct {
		status int
		body   string
		want   error
	}{
		{200, "<html>Sign in to the Wi-Fi</html>", ErrNotBlindmatch},
		{200, `{"ok":true}`, ErrNotBlindmatch},
		{200, `{"blindmatch":1}`, ErrNotBlindmatch},
		{200, `{"blindmatch":1,"epoch":7}`, ErrNotBlindmatch},
		{404, "not found", ErrNotBlindmatch},
		{501, "Unsupported method ('POST')", ErrNotBlindmatch},
		{502, "Bad Gateway", ErrUnreachable},
		{407, "", ErrUnreachable},
		{429, "slow down", ErrRateLimited},
		{404, `{"epoch":[],"blindmatch":2,"error":{}}`, ErrVersion},
		{400, `{"blindmatch":1,"error":"\u001b[2J"}`, ErrVersion},
		{403, `{"blindmatch":1,"error":"bad_origin"}`, ErrOrigin},
		{404, `{"blindmatch":1,"error":"no_slot"}`, ErrNoSlot},
		{503, `{"blindmatch":1,"error":"unavailable"}`, ErrUnreachable},
	} {
		_, err := answering(tt.status, tt.body).Guest("123456").Join(t.Context())
		if !errors.Is(err, tt.want) || strings.Contains(err.Error(), "\x1b") {
			t.Errorf("%d %s: got %q, want %v", tt.status, tt.body, err, tt.want)
		}
	}
}

func TestMalformedDeliveriesAreRefused(t *testing.T) {
	for _, messages := range []string{
		`{"id":0,"lane":1,"data":"AA=="}`,
		`{"id":1,"lane":0,"data":"AA=="}`,
		`{"id":1,"lane":1}`,
		`{"id":1,"lane":1,"data":"` + strings.Repeat("AAAA", 6000) + `"}`,
		`{"id":1,"lane":1,"data":"AA=="},{"id":1,"lane":1,"data":"AA=="}`,
	} {
		c := answering(200, `{"blindmatch":1,"messages":[`+messages+`]}`)
		if _, err := c.Host("123456").Recv(t.Context()); !errors.Is(err, ErrNotBlindmatch) {
			t.Errorf("%.80s: got %v", messages, err)
		}
	}
}

func TestICEURLsAreChecked(t *testing.T) {
	for url, valid := range map[string]bool{
		"stun:example.org": true, "turn:[2001:db8::1]:3478?transport=udp": true, "turns:example.org:443?transport=tcp": true,
		"https://example.org": false, "stun://example.org": false, "stun:": false, "stun:a:0": false, "stun:a:70000": false,
		"stun:a?transport=udp": false, "turn:a?transport=sctp": false, "turn:user@a": false,
	} {
		c := answering(200, `{"blindmatch":1,"ice_servers":[{"urls":["`+url+`"]}]}`)
		if _, err := c.ICEServers(t.Context()); (err == nil) != valid {
			t.Errorf("%s: got %v", url, err)
		}
	}
}

func TestASilentServerIsUnreachable(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := &Client{do: func(ctx context.Context, _, _ string, _ map[string]string, _ []byte) (int, []byte, error) {
			<-ctx.Done()
			return 0, nil, ctx.Err()
		}}
		if _, err := c.Host("123456").Recv(t.Context()); !errors.Is(err, ErrUnreachable) || errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v", err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := c.Host("123456").Recv(ctx); !errors.Is(err, context.Canceled) || errors.Is(err, ErrUnreachable) {
			t.Errorf("after cancelling, got %v", err)
		}
	})
}

func TestURLsHoldNothingButTheOperation(t *testing.T) {
	var got string
	c, err := New("https://example.org/match/?x=1#123456-secret", func(_ context.Context, _, url string, _ map[string]string, _ []byte) (int, []byte, error) {
		got = url
		return 0, nil, errors.New("offline")
	})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := c.Host("123456").Claim(t.Context()); !errors.Is(err, ErrUnreachable) || got != "https://example.org/match/api/v1/claim" {
		t.Errorf("asked %s, and got %v", got, err)
	}
	if _, err := New("example.org", nil); err == nil {
		t.Error("an address without a scheme was accepted")
	}
}

func FuzzReply(f *testing.F) {
	f.Add([]byte(`{"blindmatch":1,"messages":[{"id":1,"lane":1,"data":"AA=="}],"ice_servers":[{"urls":["turn:a:1?transport=tcp"]}]}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		reply, err := parseReply(200, body)
		if err != nil {
			return
		}
		for _, server := range reply.ICEServers {
			if validICEServer(server) && strings.ContainsAny(strings.Join(server.URLs, ""), " \x1b\n/@") {
				t.Fatalf("accepted %q", server.URLs)
			}
		}
		encoded, _ := json.Marshal(reply)
		again, err := parseReply(200, encoded)
		if twice, _ := json.Marshal(again); err != nil || !reflect.DeepEqual(encoded, twice) {
			t.Fatalf("%s became %s: %v", encoded, twice, err)
		}
	})
}
