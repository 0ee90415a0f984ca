//go:build js

package main

// This file is the whole bridge from a Worker's Request to an http.Handler. serve has the shape of
// Serve in github.com/syumai/workers.

import (
	"bytes"
	"errors"
	"io"
	"log"
	"net/http"
	"syscall/js"
)

// serve answers the Worker's requests with handler. It never returns.
func serve(handler http.Handler) {
	host.Set("serve", js.FuncOf(func(_ js.Value, args []js.Value) any {
		pending := js.Global().Get("Promise").Call("withResolvers")
		go func() {
			defer func() {
				// As in net/http, a panic fails only its own request.
				if cause := recover(); cause != nil {
					log.Print("panic: ", cause)
					pending.Call("reject", js.Global().Get("Error").New("the handler failed"))
				}
			}()
			pending.Call("resolve", respond(handler, args[0]))
		}()
		return pending.Get("promise")
	}))
	select {}
}

func respond(handler http.Handler, request js.Value) js.Value {
	w := &response{header: http.Header{}}
	if r, err := newRequest(request); err != nil {
		http.Error(w, "bad request", http.StatusBadRequest)
	} else {
		handler.ServeHTTP(w, r)
	}
	w.WriteHeader(http.StatusOK)

	var headers []any
	for name, values := range w.header {
		for _, value := range values {
			headers = append(headers, []any{name, value})
		}
	}
	body := js.Null()
	if w.Len() > 0 {
		body = js.Global().Get("Uint8Array").New(w.Len())
		js.CopyBytesToJS(body, w.Bytes())
	}
	return js.Global().Get("Response").New(body, map[string]any{"status": w.status, "headers": headers})
}

func newRequest(request js.Value) (*http.Request, error) {
	var body io.Reader = http.NoBody
	if stream := request.Get("body"); !stream.IsNull() {
		body = &streamReader{reader: stream.Call("getReader")}
	}
	r, err := http.NewRequest(request.Get("method").String(), request.Get("url").String(), body)
	if err != nil {
		return nil, err
	}
	headers := js.Global().Get("Array").Call("from", request.Get("headers"))
	for i := range headers.Length() {
		r.Header.Add(headers.Index(i).Index(0).String(), headers.Index(i).Index(1).String())
	}
	// Cloudflare sets this header, whatever the caller sent.
	r.RemoteAddr = r.Header.Get("CF-Connecting-IP")
	return r, nil
}

// A streamReader reads a body only as far as the handler asks.
type streamReader struct {
	reader, chunk js.Value
}

func (s *streamReader) Read(p []byte) (int, error) {
	for s.chunk.IsUndefined() || s.chunk.Length() == 0 {
		result, err := await(s.reader.Call("read"))
		if err != nil {
			return 0, err
		}
		if result.Get("done").Bool() {
			return 0, io.EOF
		}
		s.chunk = result.Get("value")
	}
	n := js.CopyBytesToGo(p, s.chunk)
	s.chunk = s.chunk.Call("subarray", n)
	return n, nil
}

type response struct {
	bytes.Buffer
	header http.Header
	status int
}

func (w *response) Header() http.Header { return w.header }

func (w *response) WriteHeader(status int) {
	if w.status == 0 {
		w.status = status
	}
}

// await blocks until promise settles. The goroutine then goes on inside the promise's callback,
// and so on behalf of its own request, which a Worker demands of all input and output.
func await(promise js.Value) (value js.Value, err error) {
	done := make(chan struct{})
	fulfilled := js.FuncOf(func(_ js.Value, args []js.Value) any {
		value = args[0]
		close(done)
		return nil
	})
	defer fulfilled.Release()
	rejected := js.FuncOf(func(_ js.Value, args []js.Value) any {
		err = errors.New(js.Global().Call("String", args[0]).String())
		close(done)
		return nil
	})
	defer rejected.Release()
	promise.Call("then", fulfilled, rejected)
	<-done
	return value, err
}
