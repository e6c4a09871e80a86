package daemon

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/pcmtnet/pcmtnet/node"
)

const metricPrefix = "pcmtnet_node_"

// counters count the events of this process.
type counters struct {
	verdicts                *prometheus.CounterVec
	drawn, missing, dropped prometheus.Counter
}

func newCounters() counters {
	opts := func(name, help string) prometheus.CounterOpts {
		return prometheus.CounterOpts{Name: metricPrefix + name, Help: help}
	}
	return counters{
		verdicts: prometheus.NewCounterVec(opts("verdicts_total", "Verdicts given, those that replace an earlier one included."), []string{"verdict", "reason"}),
		drawn:    prometheus.NewCounter(opts("samples_drawn_total", "Positions that the node asked for.")),
		missing:  prometheus.NewCounter(opts("samples_missing_total", "Positions that had not come when sampling ended.")),
		dropped:  prometheus.NewCounter(opts("peers_dropped_total", "Peers dropped for their conduct.")),
	}
}

func (c counters) count(e node.Event) {
	switch e.Kind {
	case node.Judged:
		c.verdicts.WithLabelValues(string(e.Verdict), string(e.Reason)).Inc()
	case node.Sampled:
		c.drawn.Add(float64(len(e.Positions)))
		c.missing.Add(float64(len(e.Missing)))
	case node.PeerDropped:
		c.dropped.Inc()
	}
}

func (d *daemon) metrics(n Node) http.Handler {
	c := d.watch.counters
	return MetricsHandler(c.verdicts, c.drawn, c.missing, c.dropped,
		prometheus.CollectorFunc(func(out chan<- prometheus.Metric) { d.collect(n, out) }))
}

// MetricsHandler serves the metrics of the process and the Go runtime, beside those given.
func MetricsHandler(own ...prometheus.Collector) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(own...)
	registry.MustRegister(
		collectors.NewGoCollector(collectors.WithGoCollectorRuntimeMetrics(collectors.MetricsGC)),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
	)
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

// collect gives the metrics that are read off the node.
func (d *daemon) collect(n Node, out chan<- prometheus.Metric) {
	give := func(kind prometheus.ValueType, name, help string, value float64) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc(metricPrefix+name, help, nil, nil), kind, value)
	}
	h, number := d.health(n), map[bool]float64{true: 1}
	give(prometheus.GaugeValue, "healthy", "1 if /health says so.", number[h.Healthy])
	give(prometheus.GaugeValue, "deaf", "1 if blocks go on while no gossip about them comes.", number[h.Deaf])
	give(prometheus.GaugeValue, "links", "Connected peers.", float64(h.Links))
	give(prometheus.GaugeValue, "full_nodes", "Connected full nodes.", float64(h.FullNodes))
	give(prometheus.GaugeValue, "latest_slot", "The highest slot heard of.", float64(h.LatestSlot))
	give(prometheus.GaugeValue, "latest_verdict_slot", "The highest slot judged.", float64(h.LatestVerdict))
	if d.sender != nil {
		waiting, dropped := d.sender.Backlog()
		give(prometheus.GaugeValue, "events_waiting", "Events that the observer does not have yet.", float64(waiting))
		give(prometheus.CounterValue, "events_dropped_total", "Events that there was no room to keep for the observer.", float64(dropped))
	}
	traffic := prometheus.NewDesc(metricPrefix+"traffic_bytes_total", "Bytes moved, as framed.", []string{"message", "direction"}, nil)
	for _, t := range n.Traffic() {
		out <- prometheus.MustNewConstMetric(traffic, prometheus.CounterValue, float64(t.Sent), t.Message, "sent")
		out <- prometheus.MustNewConstMetric(traffic, prometheus.CounterValue, float64(t.Received), t.Message, "received")
	}
}
