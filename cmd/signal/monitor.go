//go:build !js

package main

import (
	"cmp"
	"log/slog"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"golang.org/x/time/rate"

	"github.com/blindmatch/blindmatch/internal/mailbox"
	"github.com/blindmatch/blindmatch/internal/mailbox/wire"
	"github.com/blindmatch/blindmatch/internal/relay"
)

// A monitor turns events into logs and metrics. No slot, token or message ever reaches it.
type monitor struct {
	log      *slog.Logger
	registry *prometheus.Registry
	requests *prometheus.CounterVec
	seconds  *prometheus.HistogramVec
	// A flood of requests must not become a flood of lines.
	warnLimit, warnStore rate.Sometimes
}

func newMonitor(log *slog.Logger, slots *mailbox.Memory[mailbox.Slot], gate *gate, turn *relay.Server) *monitor {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(prometheus.WrapRegistererWithPrefix("blindmatch_", registry))
	gauge := func(name, help string, read func() int64) {
		add.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return float64(read()) })
	}
	counter := func(name, help string, read func() int64) {
		add.NewCounterFunc(prometheus.CounterOpts{Name: name, Help: help}, func() float64 { return float64(read()) })
	}
	gauge("slots", "Slots held, closed ones included.", func() int64 { n, _ := slots.Stats(); return int64(n) })
	gauge("slot_bytes", "Memory counted against --slot-memory.", func() int64 { _, n := slots.Stats(); return int64(n) })
	gauge("connections", "Open TCP connections.", func() int64 { n, _ := gate.stats(); return int64(n) })
	counter("connections_refused_total", "Connections over a limit.", func() int64 { _, n := gate.stats(); return int64(n) })
	if turn != nil {
		gauge("relay_allocations", "Open relayed ports.", func() int64 { return turn.Stats().Allocations })
		counter("relay_bytes_total", "Bytes through relayed ports.", func() int64 { return turn.Stats().Bytes })
		counter("relay_over_rate_total", "Packets dropped for their rate.", func() int64 { return turn.Stats().OverRate })
		counter("relay_over_quota_total", "Allocations refused.", func() int64 { return turn.Stats().OverQuota })
		counter("relay_refused_peers_total", "Permissions and packets that the filter refused.", func() int64 { return turn.Stats().RefusedPeers })
	}
	return &monitor{
		log:      log,
		registry: registry,
		requests: add.NewCounterVec(prometheus.CounterOpts{
			Name: "requests_total", Help: "Signaling requests.",
		}, []string{"op", "result"}),
		seconds: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "request_seconds", Help: "Time to answer a signaling request. A poll's includes its wait.",
			Buckets: prometheus.ExponentialBuckets(0.0001, 4, 10),
		}, []string{"op"}),
		warnLimit: rate.Sometimes{Interval: 10 * time.Second},
		warnStore: rate.Sometimes{Interval: 10 * time.Second},
	}
}

func (m *monitor) observe(e mailbox.Event) {
	result := cmp.Or(string(e.Refusal), "ok")
	m.requests.WithLabelValues(e.Op, result).Inc()
	m.seconds.WithLabelValues(e.Op).Observe(e.Took.Seconds())
	m.log.Debug("request", "op", e.Op, "result", result, "took", e.Took)
	switch {
	case e.Err != nil:
		m.warnStore.Do(func() { m.log.Error("turning requests away", "error", e.Err) })
	case e.Refusal == wire.RateLimited:
		m.warnLimit.Do(func() { m.log.Warn("an address is over its limits", "address", e.Network, "op", e.Op) })
	}
}

func (m *monitor) handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}

// loopbackOnly hides next from other machines, and from those whom a local proxy says it speaks for.
func loopbackOnly(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !isLoopback(hostname(r.RemoteAddr)) || r.Header.Get("X-Forwarded-For") != "" || r.Header.Get("Forwarded") != "" {
			http.NotFound(w, r)
			return
		}
		next.ServeHTTP(w, r)
	})
}
