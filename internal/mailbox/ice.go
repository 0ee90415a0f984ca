package mailbox

import (
	"errors"
	"fmt"
	"time"

	"github.com/blindmatch/blindmatch/internal/mailbox/wire"
	"github.com/blindmatch/blindmatch/internal/relay/credential"
)

// ICE describes STUN servers, and TURN servers that share a secret with this one.
type ICE struct {
	STUN, TURN []string // URLs
	Secret     string
	Lifetime   time.Duration // of a TURN credential; an hour if zero
}

// Check reports a setting that would make browsers refuse the whole list.
func (c ICE) Check() error {
	for _, u := range c.STUN {
		if !wire.ValidICEURL(u, "stun", "stuns") {
			return fmt.Errorf("%q is not a STUN URL such as stun:stun.example.org:3478", u)
		}
	}
	for _, u := range c.TURN {
		if !wire.ValidICEURL(u, "turn", "turns") {
			return fmt.Errorf("%q is not a TURN URL such as turn:turn.example.org:3478?transport=tcp", u)
		}
	}
	if len(c.TURN) > 0 && c.Secret == "" {
		return errors.New("a TURN URL needs the secret that the TURN server shares (coturn's static-auth-secret)")
	}
	return nil
}

// Servers lists the servers, with fresh credentials for a caller in network.
func (c ICE) Servers(network string) (servers []wire.ICEServer) {
	if len(c.STUN) > 0 {
		servers = append(servers, wire.ICEServer{URLs: c.STUN})
	}
	if len(c.TURN) > 0 {
		if c.Lifetime == 0 {
			c.Lifetime = time.Hour
		}
		username, password := credential.Issue(c.Secret, network, time.Now().Add(c.Lifetime))
		servers = append(servers, wire.ICEServer{URLs: c.TURN, Username: username, Credential: password})
	}
	return servers
}
