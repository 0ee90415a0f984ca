//go:build js

// Package bridge serves a page's calls from a Go program in a worker. js/src/messages.ts lists the
// messages, and js/src/go.ts starts the program.
package bridge

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"runtime"
	"sync"
	"syscall/js"
)

var script = js.Global().Get("blindmatchBridge")

// A Method answers one kind of call. Its result goes to the page as JSON.
type Method func(context.Context, *Call) (any, error)

// With makes a Method of a function that takes the call's arguments.
func With[Args any](f func(context.Context, *Call, Args) (any, error)) Method {
	return func(ctx context.Context, call *Call) (any, error) {
		var args Args
		decoder := json.NewDecoder(bytes.NewReader(call.args))
		decoder.DisallowUnknownFields() // a misspelt term must not be dropped in silence
		if err := decoder.Decode(&args); err != nil {
			return nil, &Error{Code: "input", Err: fmt.Errorf("an argument is not valid: %w", err)}
		}
		return f(ctx, call, args)
	}
}

// A Call is one request from the page.
type Call struct {
	ID int

	args          []byte
	input, output js.Value // Blobs
	handles       []any
}

// Emit tells the page something while the call goes on.
func (c *Call) Emit(name string, data any) {
	encoded, err := json.Marshal(data)
	if err != nil {
		panic(err)
	}
	Post(map[string]any{"type": "event", "call": c.ID, "name": name, "json": string(encoded)})
}

// Post sends a message to the page, and hands over the buffers in transfer.
func Post(message map[string]any, transfer ...any) {
	js.Global().Call("postMessage", message, transfer)
}

// Serve runs each call in a goroutine of its own, for ever. Messages that are not about calls go
// to other, in order, which must not block.
func Serve(methods map[string]Method, other func(js.Value)) {
	tuneCollector()
	var cancels sync.Map
	script.Call("listen", js.FuncOf(func(_ js.Value, args []js.Value) any {
		switch message := args[0]; message.Get("type").String() {
		case "call":
			call := &Call{ID: message.Get("call").Int(), args: []byte(message.Get("json").String()), input: message.Get("blob")}
			ctx, cancel := context.WithCancel(context.Background())
			cancels.Store(call.ID, cancel)
			go func() {
				defer cancels.Delete(call.ID)
				defer cancel()
				call.finish(methods[message.Get("method").String()](ctx, call))
			}()
		case "cancel":
			if cancel, ok := cancels.Load(message.Get("call").Int()); ok {
				cancel.(context.CancelFunc)()
			}
		case "free":
			Free(message.Get("handle").Int())
			go runtime.GC() // an idle worker would otherwise keep the file's copy
		default:
			other(message)
		}
		return nil
	}))
	select {}
}

func (c *Call) finish(result any, err error) {
	var encoded []byte
	if err == nil {
		encoded, err = json.Marshal(result)
	}
	if err == nil {
		Post(map[string]any{"type": "reply", "call": c.ID, "json": string(encoded), "blob": c.output, "handles": c.handles})
		return
	}
	for _, handle := range c.handles {
		Free(handle.(int))
	}
	Post(failure(c.ID, err))
}
