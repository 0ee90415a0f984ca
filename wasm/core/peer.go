//go:build js

package main

import (
	"context"
	"encoding/json"
	"errors"
	"sync"
	"sync/atomic"
	"syscall/js"

	"github.com/blindmatch/blindmatch/internal/link"
	"github.com/blindmatch/blindmatch/wasm/internal/bridge"
)

var (
	peerEvents sync.Map // link.PeerEvents by peer
	tickets    sync.Map // chan peerAnswer by ticket
	lastNumber atomic.Int32
	inbound    []byte // reused for each data channel message
)

// A transport has the page make peer connections for one call. js/src/peers.ts is the other end.
type transport struct{ call int }

func (t transport) NewPeer(config link.PeerConfig, events link.PeerEvents) (link.Peer, error) {
	policy := "all"
	if config.RelayOnly {
		policy = "relay"
	}
	encoded, err := json.Marshal(map[string]any{"iceServers": orEmpty(config.ICEServers), "iceTransportPolicy": policy})
	if err != nil {
		return nil, err
	}
	p := peer(lastNumber.Add(1))
	peerEvents.Store(p, events)
	p.order("new", map[string]any{"call": t.call, "json": string(encoded)})
	return p, nil
}

// A peer is the number of a peer connection on the page.
type peer int

type peerAnswer struct {
	text    string
	refused bool
}

func (p peer) order(op string, message map[string]any, transfer ...any) {
	message["type"], message["peer"], message["op"] = "peer", int(p), op
	bridge.Post(message, transfer...)
}

func (p peer) ask(ctx context.Context, op, text string) (string, error) {
	ticket, answered := int(lastNumber.Add(1)), make(chan peerAnswer, 1)
	tickets.Store(ticket, answered)
	defer tickets.Delete(ticket)
	p.order(op, map[string]any{"ticket": ticket, "text": text})
	select {
	case answer := <-answered:
		if answer.refused {
			return "", errors.New(answer.text)
		}
		return answer.text, nil
	case <-ctx.Done():
		return "", context.Cause(ctx)
	}
}

func (p peer) Offer(ctx context.Context) (string, error) { return p.ask(ctx, "offer", "") }

func (p peer) Answer(ctx context.Context, offer string) (string, error) {
	return p.ask(ctx, "answer", offer)
}

func (p peer) SetAnswer(ctx context.Context, answer string) error {
	_, err := p.ask(ctx, "set-answer", answer)
	return err
}

func (p peer) Relayed(ctx context.Context) (bool, error) {
	answer, err := p.ask(ctx, "relayed", "")
	return answer == "true", err
}

func (p peer) AddCandidate(candidate string) error {
	p.order("candidate", map[string]any{"text": candidate})
	return nil
}

func (p peer) Send(msg []byte) error {
	array := bridge.ToJS(msg)
	p.order("send", map[string]any{"bytes": array}, array.Get("buffer"))
	return nil
}

func (p peer) Close() error {
	peerEvents.Delete(p)
	p.order("close", map[string]any{})
	return nil
}

// hearPeer takes the page's news of a peer connection.
func hearPeer(news js.Value) {
	op := news.Get("op").String()
	if op == "done" || op == "refused" {
		if answered, ok := tickets.Load(news.Get("ticket").Int()); ok {
			answered.(chan peerAnswer) <- peerAnswer{news.Get("text").String(), op == "refused"}
		}
		return
	}
	found, ok := peerEvents.Load(peer(news.Get("peer").Int()))
	if !ok {
		return
	}
	switch events := found.(link.PeerEvents); op {
	case "candidate":
		events.Candidate(news.Get("text").String())
	case "state":
		events.State(link.State(news.Get("text").String()))
	case "message":
		inbound = bridge.Take(inbound, news.Get("bytes"))
		events.Message(inbound)
	}
}
