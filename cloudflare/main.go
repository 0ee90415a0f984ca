//go:build js

// Cloudflare is the signaling server as a Cloudflare Worker. worker.ts starts it.
package main

import (
	"fmt"
	"log"
	"net/http"
	"syscall/js"

	"github.com/blindmatch/blindmatch/internal/mailbox"
	"github.com/blindmatch/blindmatch/internal/mailbox/wire"
)

// host is the Host of worker.ts.
var host = js.Global().Get("blindmatch")

func main() {
	log.SetFlags(0)
	log.SetOutput(console{})
	config, err := configure(variable)
	if err != nil {
		log.Print(err)
		serve(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			http.Error(w, "The Worker's settings are wrong: "+err.Error(), http.StatusInternalServerError)
		}))
	}
	config.Slots = durableStore[mailbox.Slot]("SLOTS")
	config.Usage = durableStore[mailbox.Usage]("USAGE")
	config.Observe = func(e mailbox.Event) {
		if e.Refusal == wire.Unavailable && e.Err != nil {
			log.Printf(`{"level":"ERROR","msg":"turning a request away","op":%q,"error":%q}`, e.Op, e.Err)
		}
	}

	mux := http.NewServeMux()
	mux.Handle("/api/", mailbox.New(config))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintln(w, "This is a Blindmatch signaling server. Give its address to blindmatch --signal, or put it in the site's config.json.")
	})
	serve(mux)
}

// variable returns one of the Worker's variables or secrets, or "" if it is not set.
func variable(name string) string {
	value := host.Get("env").Get(name)
	if value.IsUndefined() || value.IsNull() {
		return ""
	}
	return js.Global().Call("String", value).String()
}

// console takes the place of standard error, whose writes would block the goroutine with the log's
// lock held.
type console struct{}

func (console) Write(line []byte) (int, error) {
	js.Global().Get("console").Call("error", string(line))
	return len(line), nil
}
