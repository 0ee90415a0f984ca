//go:build !js

package rtc

import (
	"fmt"
	"math/rand/v2"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pion/transport/v5/vnet"
	"github.com/pion/webrtc/v4"

	"github.com/blindmatch/blindmatch/internal/link"
)

// virtualNetwork returns the transports of two machines on pion's simulated network, which delays
// each packet and delivers those that pass.
func virtualNetwork(t testing.TB, delay time.Duration, pass func(vnet.Chunk) bool, adjust func(*webrtc.SettingEngine)) (ends [2]link.Config) {
	router, err := vnet.NewRouter(&vnet.RouterConfig{
		CIDR: "192.0.2.0/24", MinDelay: delay, LoggerFactory: settings(link.PeerConfig{}).LoggerFactory,
	})
	must(t, err)
	router.AddChunkFilter(pass)
	for i := range ends {
		machine, err := vnet.NewNet(&vnet.NetConfig{StaticIPs: []string{fmt.Sprintf("192.0.2.%d", i+1)}})
		must(t, err)
		must(t, router.AddNet(machine))
		ends[i].Transport = &loopback{adjust: func(s *webrtc.SettingEngine) {
			s.SetNet(machine)
			s.SetIPFilter(func(ip net.IP) bool { return !ip.IsLoopback() })
			adjust(s)
		}}
	}
	must(t, router.Start())
	t.Cleanup(func() { must(t, router.Stop()) })
	return ends
}

func TestResumeOnNewPeerConnection(t *testing.T) {
	// Every port in use dies for good partway through, as when a NAT forgets its mappings.
	var packets atomic.Int64
	var dead sync.Map
	ends := virtualNetwork(t, 0, func(c vnet.Chunk) bool {
		source := c.SourceAddr().String()
		if packets.Add(1) < 1500 {
			dead.Store(source, true)
			return true
		}
		_, isDead := dead.Load(source)
		return !isDead
	}, func(s *webrtc.SettingEngine) { s.SetICETimeouts(time.Second, 25*time.Second, 100*time.Millisecond) })

	reconnected := make(chan struct{}, 100)
	ends[0].Notify = func(e link.Event) {
		if e.Kind == link.Reconnected {
			reconnected <- struct{}{}
		}
	}
	host, guest := pair(t, ends[0], ends[1])
	transfer(t, host, guest, 12, 500_000)
	select {
	case <-reconnected:
	case <-time.After(time.Minute):
		t.Error("the host was not told of a reconnection")
	}
}

func BenchmarkThroughput(b *testing.B) {
	const size = 256 << 10
	run := func(b *testing.B, ends [2]link.Config) {
		host, guest := pair(b, ends[0], ends[1])
		b.SetBytes(size)
		b.ResetTimer()
		transfer(b, host, guest, b.N, size)
		b.StopTimer()
	}
	b.Run("loopback", func(b *testing.B) { run(b, [2]link.Config{{Transport: &loopback{}}, {Transport: &loopback{}}}) })
	for _, loss := range []float64{0, 0.001, 0.05} {
		b.Run(fmt.Sprintf("rtt=100ms,loss=%v", loss), func(b *testing.B) {
			run(b, virtualNetwork(b, 50*time.Millisecond, func(vnet.Chunk) bool { return rand.Float64() >= loss }, func(*webrtc.SettingEngine) {}))
		})
	}
}
