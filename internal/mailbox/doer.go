package mailbox

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"
	"time"

	"github.com/blindmatch/blindmatch/internal/mailbox/client"
	"github.com/blindmatch/blindmatch/internal/mailbox/wire"
)

// newTransport speaks only HTTP/1, in which giving up on a request closes its connection. HTTP/2
// would go on using a connection that a change of address has killed.
func newTransport() *http.Transport {
	t := &http.Transport{Proxy: http.ProxyFromEnvironment, IdleConnTimeout: time.Minute, Protocols: new(http.Protocols)}
	t.Protocols.SetHTTP1(true)
	return t
}

// Doer makes a client's requests with hc, or with connections of its own if hc is nil.
func Doer(hc *http.Client) client.Doer {
	if hc == nil {
		hc = &http.Client{Transport: newTransport()}
	}
	return func(ctx context.Context, method, target string, header map[string]string, body []byte) (int, []byte, error) {
		req, err := http.NewRequestWithContext(ctx, method, target, bytes.NewReader(body))
		if err != nil {
			return 0, nil, err
		}
		for name, value := range header {
			req.Header.Set(name, value)
		}
		// Lets net/http repeat the request if a kept connection turns out to be dead. It is not sent.
		req.Header["Idempotency-Key"] = nil
		resp, err := hc.Do(req)
		if wrapped, ok := errors.AsType[*url.Error](err); ok {
			err = wrapped.Err
		}
		if err != nil {
			hc.CloseIdleConnections() // if this one was dead, so are they
			return 0, nil, err
		}
		defer resp.Body.Close()
		body, err = io.ReadAll(io.LimitReader(resp.Body, wire.MaxReply+1))
		return resp.StatusCode, body, err
	}
}
