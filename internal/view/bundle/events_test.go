package bundle

import (
	"encoding/json"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/node"
)

const repository = "../../.."

// docOnEvents returns that section of the package's comment, and the rows of its tables by their first word.
func docOnEvents() (section string, rows map[string]string) {
	_, section, _ = strings.Cut(read(repository, "internal/view/bundle/doc.go"), "\n// # Events\n")
	section, _, _ = strings.Cut(section, "\n// # ")
	rows = map[string]string{}
	// A row goes on in the lines that are indented further.
	for _, row := range regexp.MustCompile(`(?m)^//\t([\w-]+) (.*(?:\n//\t .*)*)`).FindAllStringSubmatch(section, -1) {
		rows[row[1]] = row[2]
	}
	return section, rows
}

func mentions(text, name string) bool { return strings.Contains(text, "`"+name+"`") }

func TestTheDocListsEveryKindOfEventThatIsDeclared(t *testing.T) {
	section, rows := docOnEvents()
	declared := regexp.MustCompile(`(?m)^\t\w+ +(Kind|Verdict) += "([\w-]+)"`).FindAllStringSubmatch(read(repository, "internal/protocol/event/event.go"), -1)
	want := []string{"start", "end", "event", "truth", "block", "sweep", "run"}
	for _, constant := range declared {
		if constant[1] == "Kind" {
			want = append(want, constant[2])
		} else if !mentions(section, constant[2]) {
			t.Errorf("doc.go lacks the verdict %s", constant[2])
		}
	}
	if got := slices.Sorted(maps.Keys(rows)); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		t.Errorf("doc.go has rows for %q, want %q", got, want)
	}
	for _, line := range []reflect.Type{reflect.TypeFor[node.Event](), reflect.TypeFor[collector.Truth]()} {
		for field := range line.Fields() {
			if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); field.IsExported() && !mentions(section, name) {
				t.Errorf("doc.go lacks the field %s of %s", name, line)
			}
		}
	}
}

func TestTheDocGivesEachKindOfEventTheFieldsThatItHas(t *testing.T) {
	_, rows := docOnEvents()
	seen := map[string]bool{}
	for _, sets := range [][]string{
		{"route=custody", "custody={groups: 8, per_node: 2}", "phases=[{}, {attacks: [withhold]}, {attacks: [withhold: {groups: [1]}]}]"},
		{"phases=[{attacks: [miscode, false_proofs]}]"},
		{"nodes={full: 1}", "sampling=null", "oracle={nodes: 5, beta: 0.2, gamma: 0.4}", "phases=[{}]"},
	} {
		dir := t.TempDir()
		keep(t.Context(), dir, engine.Options{Engine: "thin"}, append(sets, "seed=1")...)
		for line := range strings.Lines(read(dir, EventsFile)) {
			var fields map[string]json.RawMessage
			if err := json.Unmarshal([]byte(line), &fields); err != nil {
				t.Fatal(err)
			}
			lineType, kind := strings.Trim(string(fields["type"]), `"`), strings.Trim(string(fields["kind"]), `"`)
			if lineType != "start" && lineType != "end" && lineType != "event" {
				continue
			}
			seen[kind] = true
			for name := range fields {
				if name != "type" && !mentions(rows[lineType]+rows[kind], name) {
					t.Fatalf("doc.go lacks the field %s of %s", name, line)
				}
			}
		}
	}
	for _, kind := range []node.EventKind{node.HeaderSeen, node.Sampled, node.Dispersed, node.Kept, node.Judged, node.PeerDropped} {
		if !seen[string(kind)] {
			t.Errorf("no run had an event of the kind %s", kind)
		}
	}
}
