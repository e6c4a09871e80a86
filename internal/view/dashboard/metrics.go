package dashboard

import (
	"cmp"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/report"
)

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("pcmtnet_"+name, help, labels, nil)
}

func describePhase(name, help string, labels ...string) *prometheus.Desc {
	return describe(name, help, append([]string{"phase", "spared"}, labels...)...)
}

func describeCohort(name, help string, labels ...string) *prometheus.Desc {
	return describePhase("cohort_"+name, help, append([]string{"by", "name"}, labels...)...)
}

// All are gauges: a late proof overturns a verdict, and a node that left takes its bytes along.
var (
	runInfo       = describe("run_info", "What is running.", "scenario", "scheme", "engine", "version")
	nodeCount     = describe("nodes", "Honest nodes.", "role", "state")
	trafficBytes  = describe("traffic_bytes", "Bytes that the nodes of a role have moved.", "role", "message", "direction")
	peersDropped  = describe("peers_dropped", "How often an honest node dropped a peer.", "phase")
	settledBlocks = describePhase("blocks", "Blocks that have settled.")
	detection     = describePhase("detection_ratio", "Rejections over verdicts, false alarms included, their 95% interval and the prediction.", "estimate")
	predictedMiss = describePhase("miss_ratio", "The predicted odds that a light node is fooled.")
	timeSeconds   = describePhase("time_seconds", "The times of the report.", "moment", "statistic")

	stakeShare   = describePhase("stake_ratio", "Shares of the honest nodes' stake. The fooled are among the accepted.", "share")
	stakeSeconds = describePhase("stake_time_to_samples_seconds", "From a slot's start until so much of the stake has its samples, or +Inf.", "statistic")
	stakeInTime  = describePhase("stake_within_deadline_ratio", "The share of the stake that had its samples within the sample timeout of the slot's start.")

	duplicates     = describe("duplicates", "Gossiped messages that reached a node which had them already.", "role", "message")
	duplicateBytes = describe("duplicate_bytes", "Their bytes, which are part of those received.", "role", "message")

	cohortDetection = describeCohort("detection_ratio", "Rejections over verdicts in a region or class, false alarms included.")
	cohortSeconds   = describeCohort("time_seconds", "The times of a region or class.", "moment", "statistic")

	formulaBytes = describe("oracle_formula_bytes", "Bytes of a block's dispersal by the paper's formula.")
)

func metricsHandler(c *collector.Collector) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(prometheus.CollectorFunc(func(out chan<- prometheus.Metric) { gauges{out: out}.all(c.Report(), c.Nodes()) }))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

func (g gauges) all(r *report.Report, nodes []collector.NodeState) {
	g.set(runInfo, 1, r.Scenario, r.Tree.Scheme, r.Engine, r.Version)
	for _, load := range collector.Loads(nodes) {
		g.count(nodeCount, int64(load.Up), string(load.Role), "up")
		g.count(nodeCount, int64(load.Nodes-load.Up), string(load.Role), "down")
	}
	for _, t := range r.Traffic {
		g.count(trafficBytes, t.Sent, string(t.Role), t.Message, "sent")
		g.count(trafficBytes, t.Received, string(t.Role), t.Message, "received")
		g.count(duplicates, t.Duplicates, string(t.Role), t.Message)
		g.count(duplicateBytes, t.DuplicateBytes, string(t.Role), t.Message)
	}
	for _, figure := range figures.Overheads {
		if value := figure.Of(r.Overhead); value != nil && figure.Metric != "-" {
			g.set(describe(figure.Metric, figure.Doc), *value)
		}
	}
	for _, phase := range r.Phases {
		g.count(peersDropped, phase.PeersDropped, phase.Name)
	}
	if r.Oracle != nil && r.Oracle.FormulaBytes != nil {
		g.count(formulaBytes, *r.Oracle.FormulaBytes)
	}
	for _, group := range figures.Groups(r) {
		labelled := g.ofPhase(group.Phase, group.Spared)
		labelled.count(settledBlocks, int64(group.Blocks))
		labelled.counts(describePhase, figures.All, &group.Figures)
		labelled.detection(&group.Figures)
		labelled.times(timeSeconds, group.Times)
		labelled.stake(group.Stake)
	}
	for _, cohort := range figures.Cohorts(r) {
		g.cohort(cohort)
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

// counts sends the table of figures. A mean waits for the first verdict, since 0 would be a lie.
func (g gauges) counts(describe func(name, help string, labels ...string) *prometheus.Desc, counts []figures.Count, f *report.Figures) {
	for _, count := range counts {
		switch part := count.Part; {
		case !count.Applies(f), count.Unit == figures.Bytes && part == figures.Light && f.Light.Verdicts() == 0:
		case count.Verdict:
			g.count(describe(part.Verdicts, part.Help, part.Label), count.Of(f), count.Name)
		default:
			g.count(describe(count.Metric, count.Doc), count.Of(f))
		}
	}
}

// detection sends nothing before the first verdict, where a rate of 0 would be a lie.
func (g gauges) detection(f *report.Figures) {
	if f.Light.Verdicts() == 0 {
		return
	}

	g.set(detection, f.Detection.Rate, "measured")
	g.set(detection, f.Detection.Low, "low")
	g.set(detection, f.Detection.High, "high")
	if f.Detection.Predicted != nil {
		g.set(detection, *f.Detection.Predicted, "predicted")
	}
	if f.Detection.Miss != nil {
		g.set(predictedMiss, *f.Detection.Miss)
	}
}

// cohort sends nothing about light nodes for one that has none.
func (g gauges) cohort(c figures.Cohort) {
	g = g.ofPhase(c.Phase, c.Spared)
	g.labels = append(g.labels, string(c.By), c.Name)
	g.counts(describeCohort, figures.Counts(figures.Full), c.Figures())
	if rate := collector.DetectionRate(c.Light); rate != nil {
		g.counts(describeCohort, figures.Counts(figures.Light, figures.Reasons), c.Figures())
		g.set(cohortDetection, *rate)
	}
	g.times(cohortSeconds, c.Times)
}

const millisecondsPerSecond = 1000

func (g gauges) stake(s *report.Stake) {
	if s == nil {
		return
	}
	for _, share := range figures.StakeShares {
		g.set(stakeShare, share.Of(s), share.Name)
	}
	if s.TimeToSamples == nil {
		return
	}
	g.set(stakeInTime, s.TimeToSamples.WithinDeadline)
	for _, percentile := range figures.StakePercentiles {
		ms := cmp.Or(percentile.Of(s.TimeToSamples), new(math.Inf(1)))
		g.set(stakeSeconds, *ms/millisecondsPerSecond, percentile.Name)
	}
}

func (g gauges) times(desc *prometheus.Desc, times report.Times) {
	for _, m := range figures.Moments(times) {
		for statistic, ms := range map[string]float64{"p50": m.P50, "p90": m.P90, "p99": m.P99, "max": m.Max} {
			g.set(desc, ms/millisecondsPerSecond, m.Name, statistic)
		}
	}
}
