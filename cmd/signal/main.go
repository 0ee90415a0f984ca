//go:build !js

// Signal introduces Blindmatch parties to each other, and serves the site.
package main

import (
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"

	"github.com/blindmatch/blindmatch/internal/mailbox"
)

func main() {
	listen := flag.String("listen", "127.0.0.1:8080", "address for HTTP")
	site := flag.String("site", "", "folder of the built site")
	flag.Parse()
	mux := http.NewServeMux()
	mux.Handle("/api/", mailbox.New(mailbox.Config{}))
	mux.HandleFunc("/healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	if *site != "" {
		mux.Handle("/", http.FileServer(http.Dir(*site)))
	}
	l, err := net.Listen("tcp", *listen)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("Listening on http://%s\n", l.Addr())
	log.Fatal(http.Serve(l, mux))
}
