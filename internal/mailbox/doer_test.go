//go:build !js

package mailbox

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestGivingUpOnARequestGivesUpItsConnection(t *testing.T) {
	ctx, giveUp := context.WithCancel(t.Context())
	stalled := make(chan string, 1)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/stall" {
			stalled <- r.RemoteAddr
			giveUp()
			<-r.Context().Done()
			return
		}
		_, _ = io.WriteString(w, r.RemoteAddr)
	}))
	server.EnableHTTP2 = true
	server.TLS = &tls.Config{NextProtos: []string{"h2", "http/1.1"}}
	server.StartTLS()
	defer server.Close()

	transport := newTransport()
	transport.TLSClientConfig = &tls.Config{RootCAs: x509.NewCertPool()}
	transport.TLSClientConfig.RootCAs.AddCert(server.Certificate())
	do := Doer(&http.Client{Transport: transport})
	if _, _, err := do(ctx, "POST", server.URL+"/stall", nil, nil); err == nil {
		t.Fatal("the stalled request succeeded")
	}
	if _, from, err := do(t.Context(), "POST", server.URL, nil, nil); err != nil || string(from) == <-stalled {
		t.Fatalf("the next request came from %s: %v", from, err)
	}
}
