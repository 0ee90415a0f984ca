//go:build !js

package relay

import (
	"net"
	"net/netip"
	"testing"
	"time"

	"github.com/pion/stun/v4"
	"github.com/pion/turn/v5"

	"github.com/blindmatch/blindmatch/internal/relay/credential"
)

// Every packet in these tests goes to a loopback socket that the test opened. For all other
// addresses they look only at the decision.

var loopback = netip.MustParseAddr("127.0.0.1")

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestPeerDecisions(t *testing.T) {
	public := netip.MustParseAddr("192.0.1.1")
	p := must(newPorts(Config{PublicIP: public, BindIP: netip.IPv4Unspecified(), Allow: []netip.Prefix{netip.MustParsePrefix("10.7.0.0/16")}}))
	for want, peers := range map[bool][]string{
		true: {"192.0.1.2", "::ffff:192.0.1.2", "2a00::1", "10.7.0.1", "::ffff:10.7.0.1"},
		false: {
			"127.0.0.1", "127.9.9.9", "0.0.0.0", "0.1.2.3", "10.8.0.1", "172.16.0.1", "192.168.1.1", "169.254.1.1",
			"100.64.0.1", "198.18.0.1", "224.0.0.1", "240.0.0.1", "255.255.255.255", "::", "::1", "fe80::1", "fd00::1",
			"fec0::1", "ff02::1", "::ffff:127.0.0.1", "::ffff:10.8.0.1", "::10.8.0.1", "64:ff9b::a08:1", "2002:a08:1::", "2001::1",
		},
	} {
		for _, peer := range peers {
			addr := netip.AddrPortFrom(netip.MustParseAddr(peer), 9)
			_, out := p.route(addr)
			_, in := p.origin(addr)
			if permitted := p.permit(nil, net.ParseIP(peer)); permitted != want || out != want || in != want {
				t.Errorf("%s: permitted %v, outward %v, inward %v; want %v", peer, permitted, out, in, want)
			}
		}
	}

	// On the relay's own address only relayed ports are within reach, and without leaving the machine.
	p.open[5000] = true
	relayed := netip.AddrPortFrom(public, 5000)
	to, out := p.route(relayed)
	from, in := p.origin(to)
	if !p.permit(nil, public.AsSlice()) || !out || !in || to.Addr() != loopback || from != relayed {
		t.Errorf("a relayed port is reached at %v (%v), and answers as %v (%v)", to, out, from, in)
	}
	if _, ok := p.route(netip.AddrPortFrom(public, 53)); ok {
		t.Error("another service of the relay's machine is within reach")
	}
}

func TestCredentialExpiry(t *testing.T) {
	s := &Server{secret: "secret"}
	for _, tt := range []struct {
		left   time.Duration
		method stun.Method
		want   bool
	}{
		{time.Minute, stun.MethodAllocate, true},
		{-time.Minute, stun.MethodAllocate, false},
		{-5 * time.Hour, stun.MethodRefresh, true},
		{-5 * time.Hour, stun.MethodChannelBind, true},
		{-25 * time.Hour, stun.MethodRefresh, false},
	} {
		username, _ := credential.Issue(s.secret, "a", time.Now().Add(tt.left))
		if _, _, ok := s.authenticate(&turn.RequestAttributes{Username: username, Method: tt.method}); ok != tt.want {
			t.Errorf("%v with %v left: got %v", tt.method, tt.left, ok)
		}
	}
}

func socket(t *testing.T) *net.UDPConn {
	conn := must(net.ListenUDP("udp4", &net.UDPAddr{IP: loopback.AsSlice()}))
	t.Cleanup(func() { conn.Close() })
	return conn
}

type fixture struct {
	*Server
	addr string
}

func start(t *testing.T, adjust func(*Config)) fixture {
	c := Config{PublicIP: loopback, BindIP: loopback, Allocations: 3, AllocationsPerUser: 2, BytesPerSecond: 1 << 20}
	adjust(&c)
	conn := socket(t)
	s := must(ServeTURN(c, conn))
	t.Cleanup(func() { s.Close() })
	return fixture{s, conn.LocalAddr().String()}
}

func (f fixture) client(t *testing.T, secret, network string) *turn.Client {
	username, password := credential.Issue(secret, network, time.Now().Add(time.Hour))
	c := must(turn.NewClient(&turn.ClientConfig{
		STUNServerAddr: f.addr, TURNServerAddr: f.addr, Conn: socket(t),
		Username: username, Password: password, LoggerFactory: silence(),
	}))
	t.Cleanup(c.Close)
	if err := c.Listen(); err != nil {
		t.Fatal(err)
	}
	return c
}

func (f fixture) allocate(t *testing.T, network string) (net.PacketConn, error) {
	conn, err := f.client(t, f.secret, network).Allocate()
	if err == nil {
		t.Cleanup(func() { conn.Close() })
	}
	return conn, err
}

func (f fixture) await(t *testing.T, done func(Stats) bool) {
	t.Helper()
	for deadline := time.Now().Add(20 * time.Second); !done(f.Stats()); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("the counters stay at %+v", f.Stats())
		}
	}
}

func read(conn net.PacketConn) (string, net.Addr) {
	b := make([]byte, 1500)
	_ = conn.SetReadDeadline(time.Now().Add(20 * time.Second))
	n, from, _ := conn.ReadFrom(b)
	return string(b[:n]), from
}

func TestALoopbackPeerIsRefusedUnlessAllowed(t *testing.T) {
	f, peer := start(t, func(*Config) {}), socket(t)
	must(must(f.allocate(t, "a")).WriteTo([]byte("refused"), peer.LocalAddr()))
	f.await(t, func(s Stats) bool { return s.RefusedPeers == 1 })

	f = start(t, func(c *Config) { c.Allow = []netip.Prefix{netip.PrefixFrom(loopback, 32)} })
	relayed := must(f.allocate(t, "a"))
	must(relayed.WriteTo([]byte("allowed"), peer.LocalAddr()))
	got, from := read(peer)
	if got != "allowed" {
		t.Fatalf("the peer first got %q", got)
	}
	must(peer.WriteTo([]byte("answer"), from))
	if got, _ := read(relayed); got != "answer" {
		t.Fatalf("the client got %q", got)
	}
}

func TestOnlyUDPIsRelayedAndOnlyWithCredentials(t *testing.T) {
	f := start(t, func(*Config) {})
	if _, err := f.client(t, "another secret", "a").Allocate(); err == nil {
		t.Error("a credential from another secret was accepted")
	}
	if _, err := f.client(t, f.secret, "a").AllocateTCP(); err == nil {
		t.Error("a TCP allocation was granted")
	}
}

func TestAllocationQuotas(t *testing.T) {
	f := start(t, func(*Config) {})
	first := must(f.allocate(t, "a"))
	for _, step := range []struct {
		network string
		granted bool
	}{{"a", true}, {"a", false}, {"b", true}, {"c", false}} {
		if _, err := f.allocate(t, step.network); (err == nil) != step.granted {
			t.Fatalf("%+v: got %v", step, err)
		}
	}
	first.Close()
	f.await(t, func(s Stats) bool { return s.Allocations == 2 })
	if _, err := f.allocate(t, "a"); err != nil {
		t.Fatalf("after a release: %v", err)
	}
}

func TestRateQuota(t *testing.T) {
	const perSecond, packets, size = 2000, 30, 1000
	f := start(t, func(c *Config) {
		c.BytesPerSecond, c.Allow = perSecond, []netip.Prefix{netip.PrefixFrom(loopback, 32)}
	})
	conns, peer, begin := []net.PacketConn{must(f.allocate(t, "a")), must(f.allocate(t, "a"))}, socket(t), time.Now()
	for i := range packets {
		must(conns[i%2].WriteTo(make([]byte, size), peer.LocalAddr()))
	}
	f.await(t, func(s Stats) bool { return s.Bytes/size+s.OverRate == packets })
	if got := float64(f.Stats().Bytes); got < perSecond || got > perSecond*(1+time.Since(begin).Seconds()) {
		t.Errorf("one user's two ports relayed %v bytes in %v", got, time.Since(begin))
	}
}

func TestPortRange(t *testing.T) {
	taken := socket(t)
	port := taken.LocalAddr().(*net.UDPAddr).AddrPort().Port()
	c := Config{PublicIP: loopback, BindIP: loopback, MinPort: port, MaxPort: port}
	if _, err := ServeTURN(c, socket(t)); err == nil {
		t.Error("the relay started although its only port is taken")
	}
}

func TestSTUNAlone(t *testing.T) {
	conn := socket(t)
	f := fixture{must(ServeSTUN(conn)), conn.LocalAddr().String()}
	c := f.client(t, "", "a")
	if mapped, err := c.SendBindingRequest(); err != nil || !mapped.(*net.UDPAddr).IP.IsLoopback() {
		t.Errorf("a binding request got %v, %v", mapped, err)
	}
}
