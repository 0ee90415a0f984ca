//go:build !js

package rtc

import (
	"errors"
	"testing"

	"github.com/blindmatch/blindmatch/internal/link"
	"github.com/blindmatch/blindmatch/pkg/session"
)

// A mail scanner opens the link first and sits there. The real guest must get through all the same.
func TestSessionOverWebRTC(t *testing.T) {
	ctx := t.Context()
	cfg := link.Config{Mailbox: startSignaling(t), Transport: &loopback{}}
	inv, err := link.Invite(ctx, cfg)
	must(t, err)
	defer inv.Close()
	secret := session.Input{Value: "correct horse"}
	host, err := session.NewHost(ctx, session.Terms{Ask: session.AskSecret}, secret, session.Options{})
	must(t, err)

	var hostResult *session.Result
	hostErr := make(chan error, 1)
	go func() {
		var err error
		hostResult, err = host.Run(ctx, session.Listen(inv))
		hostErr <- err
	}()
	visit := func() *session.Offer {
		conn, err := link.Join(ctx, cfg, inv.Code())
		must(t, err)
		offer, err := session.Join(ctx, conn, session.Options{})
		must(t, err)
		t.Cleanup(offer.Close)
		return offer
	}
	visit()
	guestResult, err := visit().Accept(ctx, secret)
	must(t, errors.Join(err, <-hostErr))
	if host, guest := hostResult.Report.Verdict, guestResult.Report.Verdict; host != session.Equal || guest != session.Equal {
		t.Errorf("the verdicts are %q and %q, want equal", host, guest)
	}
	if _, err := link.Join(ctx, cfg, inv.Code()); !errors.Is(err, link.ErrNoInvitation) {
		t.Errorf("a late visitor got %v, want ErrNoInvitation", err)
	}
}
