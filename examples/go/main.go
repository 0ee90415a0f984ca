// This program matches two files with package session. Both parties run here, joined by a pipe; in
// a real program each runs on its own machine, over any confidential, authenticated connection.
//
//	go run ./examples/go examples/data/clinic-a.csv examples/data/clinic-b.csv
package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/blindmatch/blindmatch/pkg/records"
	"github.com/blindmatch/blindmatch/pkg/session"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("name the host's file and the guest's")
	}
	if err := match(context.Background(), os.Args[1], os.Args[2], os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func match(ctx context.Context, hostFile, guestFile string, out io.Writer) error {
	near, far := session.Pipe()
	guestErr := make(chan error)
	go func() { guestErr <- guest(ctx, far, guestFile) }()
	return errors.Join(host(ctx, near, hostFile, out), <-guestErr)
}

// host offers the rules proposed for its file, and writes its matched rows as CSV.
func host(ctx context.Context, conn session.Conn, path string, out io.Writer) error {
	defer conn.Close()
	input, err := read(ctx, path)
	if err != nil {
		return err
	}
	h, err := session.NewHost(ctx, session.Terms{Task: session.Match}, input, session.Options{})
	if err != nil {
		return err
	}
	result, err := h.Run(ctx, session.Direct(conn))
	if err != nil {
		return err
	}
	return result.Matches.WriteCSV(ctx, out)
}

// guest shows who learns what, and accepts. A real one would ask its user first.
func guest(ctx context.Context, conn session.Conn, path string) error {
	offer, err := session.Join(ctx, conn, session.Options{})
	if err != nil {
		return err
	}
	defer offer.Close()
	for _, disclosure := range offer.Terms().Disclosure() {
		fmt.Fprintln(os.Stderr, disclosure.Text)
	}
	input, err := read(ctx, path)
	if err != nil {
		return err
	}
	_, err = offer.Accept(ctx, input)
	return err
}

func read(ctx context.Context, path string) (session.Input, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return session.Input{}, err
	}
	table, err := records.Open(ctx, path, bytes.NewReader(data), records.Options{})
	return session.Input{Table: table}, err
}
