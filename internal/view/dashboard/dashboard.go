// Package dashboard serves a collector over HTTP: the live page, the report,
// Prometheus metrics, downloads, and the switch for the producer's attack.
//
//	/api/report              the report, over the blocks whose verdicts are all in or overdue
//	/api/blocks, /api/nodes  the timeline's blocks, and each node's state and bytes, as JSON
//	/api/phases.csv          with the columns of the saved file, but for partial; likewise cohorts.csv,
//	                         and blocks.csv in another order
//	/api/nodes.csv           /api/nodes as a table
//	/api/attack              GET, PUT or DELETE the attack in force
//	/metrics                 all gauges, since a late proof can overturn a verdict
//	/view/, /page/           the page itself, which may change with any version
//
// A testnet's observer adds its own /health and /metrics/process.
//
// An error leaves the attack as it was. Its status is 400 for a bad list, 401 or 403 without [Access], 413 for
// more than 1 MiB, and 503 if the producer is not at work.
package dashboard

import (
	"bytes"
	"context"
	"embed"
	"encoding/json"
	"net/http"
	"path"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Config says what to show, and to whom.
type Config struct {
	Collector *collector.Collector
	Layout    scheme.Layout
	// Registry has the attacks that can be switched to.
	Registry *registry.Registry
	// Control may be nil: the attack then cannot be switched.
	Control Control
	Access  Access
	// Ended, if set, tells whether the script has played to its end.
	Ended func() bool
}

// Control switches the producer's attack. An error marked with command.BadInput
// is answered with 400, any other with 503.
type Control interface {
	// Switch sets the script aside. No attacks means honest blocks.
	Switch(context.Context, []scenario.Attack) error
	// Unswitch returns to the script.
	Unswitch(context.Context) error
	// Switched returns what Switch set, and whether it is in force. Each open page calls it every second.
	Switched() ([]scenario.Attack, bool)
}

const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

//go:embed page
var page embed.FS

// The system's table of types is not asked: on some it calls scripts plain text.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
}

type server struct {
	Config
	series     *collector.Series
	presets    []preset
	square     square
	miscodable bool
}

// Handler serves the paths in the package's comment. Make one per collector: it
// remembers the blocks that become final from now on.
func Handler(cfg Config) http.Handler {
	s := &server{
		Config: cfg, series: cfg.Collector.Follow(),
		presets: append(presetsFor(cfg.Layout, cfg.Collector.Report().Run, cfg.Collector.Route()), extensionPresets(cfg.Registry)...), square: squareOf(cfg.Layout),
		miscodable: miscodable(cfg.Layout),
	}
	mux := http.NewServeMux()
	for route, handler := range map[string]http.HandlerFunc{
		"/{$}":                   func(w http.ResponseWriter, r *http.Request) { serveFile(w, r, "index.html") },
		"/page/{file...}":        func(w http.ResponseWriter, r *http.Request) { serveFile(w, r, r.PathValue("file")) },
		"/metrics":               metricsHandler(cfg.Collector).ServeHTTP,
		"/api/report":            func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, cfg.Collector.Report()) },
		"/api/blocks":            func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, s.series.Points()) },
		"/api/nodes":             func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, cfg.Collector.Nodes()) },
		"/api/phases.csv":        download(func() bundle.Table { return bundle.Phases(cfg.Collector.Report()) }),
		"/api/blocks.csv":        download(s.blocksCSV),
		"/api/cohorts.csv":       download(func() bundle.Table { return bundle.Cohorts(cfg.Collector.Report()) }),
		"/api/nodes.csv":         download(s.nodesCSV),
		"/api/attack":            s.getAttack,
		"/view/state":            s.state,
		"/view/square":           func(w http.ResponseWriter, _ *http.Request) { encode(w, s.square, "") },
		"/view/block/{slot}":     ofBlock(s.series, s.block),
		"/view/spreading/{slot}": ofBlock(s.series, s.spreading),
		"/view/groups/{slot}":    ofBlock(s.series, groupsOf),
	} {
		mux.Handle("GET "+route, cfg.Access.guardReads(handler))
	}
	mux.Handle("PUT /api/attack", cfg.Access.Guard(s.switching(s.putAttack)))
	mux.Handle("POST /api/attack", cfg.Access.Guard(s.switching(s.putAttack)))
	mux.Handle("DELETE /api/attack", cfg.Access.Guard(s.switching(s.deleteAttack)))

	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
		w.Header().Set("Referrer-Policy", "same-origin")
		w.Header().Set("Cache-Control", "no-store")
		mux.ServeHTTP(w, r)
	})
}

func serveFile(w http.ResponseWriter, r *http.Request, name string) {
	content, err := page.ReadFile("page/" + name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
	_, _ = w.Write(content)
}

// writeJSON writes as run --json does.
func writeJSON[T any](w http.ResponseWriter, value T) { encode(w, value, "  ") }

func encode[T any](w http.ResponseWriter, value T, indent string) {
	var body bytes.Buffer
	encoder := json.NewEncoder(&body)
	encoder.SetIndent("", indent)
	if err := encoder.Encode(value); err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = body.WriteTo(w)
}
