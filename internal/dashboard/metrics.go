package dashboard

import (
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/pcmtnet/pcmtnet/internal/measure"
	"github.com/pcmtnet/pcmtnet/internal/results"
	"github.com/pcmtnet/pcmtnet/node"
)

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("pcmtnet_"+name, help, labels, nil)
}

func describePhase(name, help string, labels ...string) *prometheus.Desc {
	return describe(name, help, append([]string{"phase", "spared"}, labels...)...)
}

// All are gauges: a late proof overturns a verdict, and a node that left takes its bytes along.
var (
	runInfo       = describe("run_info", "What is running.", "scenario", "scheme", "engine", "version")
	nodeCount     = describe("nodes", "Honest nodes.", "role", "state")
	trafficBytes  = describe("traffic_bytes", "Bytes that the nodes of a role have moved.", "role", "message", "direction")
	peersDropped  = describe("peers_dropped", "How often an honest node dropped a peer.", "phase")
	settledBlocks = describePhase("blocks", "Blocks that have settled.")
	lightVerdicts = describePhase("light_verdicts", "Verdicts of light nodes.", "verdict")
	rejections    = describePhase("light_rejections", "Rejections by light nodes.", "reason")
	fooled        = describePhase("light_fooled", "Acceptances of a fraudulent or undecodable block.")
	falseAlarms   = describePhase("light_false_alarms", "Rejections of a block that nobody attacked, or of a valid one that a full node decoded in time.")
	downloadBytes = describePhase("light_download_bytes", "Mean bytes of sample replies per light node and block.")
	fullVerdicts  = describePhase("full_verdicts", "Verdicts of full nodes.", "verdict")
	detection     = describePhase("detection_ratio", "Rejections over verdicts, their 95% interval and the prediction.", "estimate")
	timeSeconds   = describePhase("time_seconds", "The times of the report.", "moment", "statistic")

	formulaBytes   = describe("oracle_formula_bytes", "Bytes of a block's dispersal by the paper's formula.")
	ledgerVerdicts = describePhase("oracle_blocks", "Blocks by the ledger's final verdict.", "verdict")
	retrievable    = describePhase("oracle_retrievable", "Committed blocks that a full node rebuilt byte for byte.")
	oracleFooled   = describePhase("oracle_fooled", "Committed blocks that are fraudulent, or not retrievable.")
	dispersedBytes = describePhase("oracle_dispersed_bytes", "Mean bytes of all shares of a block.")
)

const undecided = "undecided"

func metricsHandler(collector *measure.Collector) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(metrics{collector})
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

type metrics struct{ collector *measure.Collector }

// Describe sends nothing, since the series come and go with the phases.
func (metrics) Describe(chan<- *prometheus.Desc) {}

func (m metrics) Collect(out chan<- prometheus.Metric) {
	g, report := gauges{out: out}, m.collector.Report()
	g.set(runInfo, 1, report.Scenario, report.Tree.Scheme, report.Engine, report.Version)
	for _, load := range measure.Loads(m.collector.Nodes()) {
		g.count(nodeCount, int64(load.Up), string(load.Role), "up")
		g.count(nodeCount, int64(load.Nodes-load.Up), string(load.Role), "down")
	}
	for _, t := range report.Traffic {
		g.count(trafficBytes, t.Sent, string(t.Role), t.Message, "sent")
		g.count(trafficBytes, t.Received, string(t.Role), t.Message, "received")
	}
	for _, phase := range report.Phases {
		g.count(peersDropped, phase.PeersDropped, phase.Name)
	}
	if report.Oracle != nil && report.Oracle.FormulaBytes != nil {
		g.count(formulaBytes, *report.Oracle.FormulaBytes)
	}
	for _, group := range report.Groups() {
		labelled := g.ofPhase(group.Phase, group.Spared)
		labelled.count(settledBlocks, int64(group.Blocks))
		if group.Oracle != nil {
			labelled.oracle(group.Oracle)
		} else {
			labelled.light(group.Light)
			labelled.detection(&group.Figures)
		}
		labelled.full(group.Full)
	}
	for _, timed := range results.Times(report) {
		g.ofPhase(timed.Phase, timed.Spared).moment(timed.Moment)
	}
}

// gauges sends series whose labels start alike.
type gauges struct {
	out    chan<- prometheus.Metric
	labels []string
}

func (g gauges) ofPhase(name string, spared bool) gauges {
	return gauges{out: g.out, labels: []string{name, strconv.FormatBool(spared)}}
}

func (g gauges) set(desc *prometheus.Desc, value float64, labels ...string) {
	labels = slices.Concat(g.labels, labels)
	for i, label := range labels {
		labels[i] = strings.ToValidUTF8(label, "\uFFFD")
	}
	g.out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
}

func (g gauges) count(desc *prometheus.Desc, value int64, labels ...string) {
	g.set(desc, float64(value), labels...)
}

func (g gauges) light(l measure.Light) {
	g.count(lightVerdicts, l.Accepted, string(node.Accepted))
	g.count(lightVerdicts, l.Rejected, string(node.Rejected))
	g.count(lightVerdicts, l.Undecided, undecided)
	g.count(rejections, l.Reasons.Withheld, string(node.Withheld))
	g.count(rejections, l.Reasons.IncorrectCoding, string(node.IncorrectCoding))
	g.count(rejections, l.Reasons.InvalidTransaction, string(node.InvalidTransaction))
	g.count(rejections, l.Reasons.Equivocation, string(node.Equivocation))
	g.count(fooled, l.Fooled)
	g.count(falseAlarms, l.FalseAlarms)
}

func (g gauges) full(f measure.Full) {
	g.count(fullVerdicts, f.Decoded, string(node.Decoded))
	g.count(fullVerdicts, f.Unchecked, string(node.Unchecked))
	g.count(fullVerdicts, f.Stalled, string(node.Stalled))
	g.count(fullVerdicts, f.Fraud, string(node.Fraud))
	g.count(fullVerdicts, f.Undecided, undecided)
}

func (g gauges) oracle(o *measure.Oracle) {
	g.count(ledgerVerdicts, o.Committed, string(node.Committed))
	g.count(ledgerVerdicts, o.Refused, string(node.Refused))
	g.count(ledgerVerdicts, o.Revoked, string(node.Revoked))
	g.count(ledgerVerdicts, o.Undecided, undecided)
	g.count(retrievable, o.Retrievable)
	g.count(oracleFooled, o.Fooled)
	g.count(dispersedBytes, o.DispersedBytes)
}

// detection sends nothing before the first verdict, where a rate of 0 would be a lie.
func (g gauges) detection(f *measure.Figures) {
	if f.Light.Verdicts() == 0 {
		return
	}
	g.count(downloadBytes, f.Light.DownloadBytes)
	g.set(detection, f.Detection.Rate, "measured")
	g.set(detection, f.Detection.Low, "low")
	g.set(detection, f.Detection.High, "high")
	if f.Detection.Predicted != nil {
		g.set(detection, *f.Detection.Predicted, "predicted")
	}
}

func (g gauges) moment(m measure.Moment) {
	const millisecondsPerSecond = 1000
	for statistic, ms := range map[string]float64{"p50": m.P50, "p90": m.P90, "p99": m.P99, "max": m.Max} {
		g.set(timeSeconds, ms/millisecondsPerSecond, m.Name, statistic)
	}
}
