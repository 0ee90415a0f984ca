//go:build !js

package main

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"io"
	"net"
	"net/http"
	"net/netip"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pion/logging"
	"github.com/pion/turn/v5"

	"github.com/blindmatch/blindmatch/internal/mailbox"
	"github.com/blindmatch/blindmatch/internal/mailbox/client"
	"github.com/blindmatch/blindmatch/internal/relay"
)

// newCertificate writes cert.pem and key.pem, and returns a configuration that trusts only them.
func newCertificate(t *testing.T, dir string) *tls.Config {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	der := must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key))
	writeFile(t, dir, "cert.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})))
	writeFile(t, dir, "key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(key))})))
	roots := x509.NewCertPool()
	roots.AddCert(must(x509.ParseCertificate(der)))
	return &tls.Config{RootCAs: roots}
}

func tlsFlags(dir string) []string {
	return []string{"--tls-cert", filepath.Join(dir, "cert.pem"), "--tls-key", filepath.Join(dir, "key.pem")}
}

func allocate(t *testing.T, url string, server client.ICEServer, trust *tls.Config) net.PacketConn {
	scheme, rest, _ := strings.Cut(url, ":")
	address, transport, _ := strings.Cut(rest, "?transport=")
	var conn net.PacketConn
	switch {
	case scheme == "turns":
		conn = turn.NewSTUNConn(must(tls.Dial("tcp", address, trust)))
	case transport == "tcp":
		conn = turn.NewSTUNConn(must(net.Dial("tcp", address)))
	default:
		conn = must(net.ListenPacket("udp4", "127.0.0.1:0"))
	}
	t.Cleanup(func() { conn.Close() })
	c := must(turn.NewClient(&turn.ClientConfig{
		TURNServerAddr: address, Conn: conn, Username: server.Username, Password: server.Credential,
		LoggerFactory: &logging.DefaultLoggerFactory{Writer: io.Discard},
	}))
	t.Cleanup(c.Close)
	if err := c.Listen(); err != nil {
		t.Fatal(err)
	}
	relayed := must(c.Allocate())
	t.Cleanup(func() { relayed.Close() })
	// Both ends are on the relay's own address.
	if err := c.CreatePermission(relayed.LocalAddr()); err != nil {
		t.Fatal(err)
	}
	return relayed
}

func TestRelayOverEveryTransport(t *testing.T) {
	for name, args := range map[string]string{
		"sharing the HTTPS port": "--turn",
		"on a port of its own":   "--turn-tls 127.0.0.1:0",
		"beside plain HTTP":      "--turn-tls 127.0.0.1:0 --plain-http",
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			trust := newCertificate(t, dir)
			url, _ := start(t, append(strings.Fields(args), tlsFlags(dir)...)...)
			var servers []client.ICEServer
			for _, h2 := range []bool{false, true} {
				hc := &http.Client{Transport: &http.Transport{TLSClientConfig: trust.Clone(), ForceAttemptHTTP2: h2}}
				servers = must(must(client.New(url, mailbox.Doer(hc))).ICEServers(t.Context()))
				hc.CloseIdleConnections()
			}
			if len(servers) != 1 || len(servers[0].URLs) != 3 {
				t.Fatalf("got servers %v", servers)
			}
			urls := servers[0].URLs
			if shared := strings.Contains(urls[2], strings.TrimPrefix(url, "https://")); shared != (args == "--turn") {
				t.Errorf("the site is at %s and TURN at %s", url, urls[2])
			}
			for i := range urls {
				from, to := allocate(t, urls[i], servers[0], trust), allocate(t, urls[(i+1)%3], servers[0], trust)
				must(from.WriteTo([]byte("through the relay"), to.LocalAddr()))
				_ = to.SetReadDeadline(time.Now().Add(20 * time.Second))
				b := make([]byte, 100)
				if n, addr, err := to.ReadFrom(b); string(b[:n]) != "through the relay" || addr.String() != from.LocalAddr().String() {
					t.Errorf("from %s: got %q from %v, %v", urls[i], b[:n], addr, err)
				}
			}
		})
	}
}

func TestARenewedCertificateIsServedAndABrokenOneIsNot(t *testing.T) {
	dir := t.TempDir()
	old := newCertificate(t, dir)
	url, _ := start(t, tlsFlags(dir)...)
	trusted := func(trust *tls.Config) bool {
		conn, err := tls.Dial("tcp", strings.TrimPrefix(url, "https://"), trust)
		return err == nil && conn.Close() == nil
	}
	writeFile(t, dir, "cert.pem", "half written")
	if !trusted(old) {
		t.Error("a broken file displaced the certificate")
	}
	if !trusted(newCertificate(t, dir)) || trusted(old) {
		t.Error("the old certificate is still served")
	}
}

func TestAdvertisedServers(t *testing.T) {
	for _, tt := range []struct{ args, bound, host, want string }{
		{"", "127.0.0.1:3478", "localhost:8080", ""},
		{"", "127.0.0.1:3478", "behind-a-proxy.example", ""},
		{"", "[::]:3478", "localhost:8080", ""},
		{"", "[::]:3478", "[::1]:8080", ""},
		{"", "[::]:40000", "a.example:8080", "stun:a.example:40000"},
		{"", "[::]:3478", "[2001:db8::1]", "stun:[2001:db8::1]:3478"},
		{"--stun 192.0.2.1:3478", "192.0.2.1:3478", "a.example", "stun:192.0.2.1:3478"},
		{"--public-ip 192.0.2.2", "[::]:3478", "a.example", "stun:192.0.2.2:3478"},
		{"--public-ip 192.0.2.2 --public-host b.example", "[::]:3478", "a.example", "stun:b.example:3478"},
		{"--stun-url stun:c.example", "127.0.0.1:3478", "localhost", "stun:c.example"},
	} {
		ice := iceService{
			options: must(parseOptions(strings.Fields(tt.args), io.Discard)),
			relay:   &relay.Server{}, addr: netip.MustParseAddrPort(tt.bound),
		}
		var urls []string
		for _, server := range ice.servers(tt.host, "") {
			urls = append(urls, server.URLs...)
		}
		if got := strings.Join(urls, " "); got != tt.want {
			t.Errorf("%+v: got %q", tt, got)
		}
	}
}

func TestRelayAddress(t *testing.T) {
	for local, want := range map[string]string{
		"127.0.0.1 10.0.0.1 192.0.1.1 2a00::1": "192.0.1.1",
		"127.0.0.1 10.0.0.1 fe80::1":           "10.0.0.1",
		"127.0.0.1 ::1 2a00::1":                "2a00::1",
		"127.0.0.1 ::1":                        "127.0.0.1",
		"10.0.0.1 172.17.0.1":                  "",
	} {
		var addrs []netip.Addr
		for s := range strings.FieldsSeq(local) {
			addrs = append(addrs, netip.MustParseAddr(s))
		}
		if got, err := relayAddress(addrs); (err != nil) != (want == "") || (err == nil && got.String() != want) {
			t.Errorf("%s: got %v, %v; want %q", local, got, err, want)
		}
	}
}
