// Package scenario reads the files that script a network and the attacks on it.
//
// The struct tags, which package strictyaml explains, are the one source of the
// keys, defaults and limits. After changing them, run go generate here to bring
// the JSON Schema and the reference up to date.
package scenario

//go:generate go run ../../view/reference ../../..

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
)

// maxBlockBytes is the limit that the tags of sizes give as 1GiB.
const maxBlockBytes = 1 << 30

// Scenario is a checked file with its defaults filled in. A pointer is nil, and
// a field that says so is zero, where the file leaves the choice to the run.
type Scenario struct {
	Name        string   `doc:"What reports call the scenario. By default, the file's name without its extension."`
	Description string   `unit:"text" doc:"What the scenario shows."`
	Seed        *uint64  `min:"0" max:"18446744073709551615" doc:"Fixes every random choice. By default, one is drawn and printed."`
	Tree        Tree     `doc:"The coding scheme and its shape."`
	Payload     Payload  `doc:"What blocks hold."`
	Nodes       Nodes    `doc:"The honest nodes, besides the producer."`
	Sampling    Sampling `doc:"How light nodes draw."`
	Oracle      *Oracle  `doc:"Makes the network a side chain, whose blocks oracle nodes vouch for in place of light nodes."`
	Timing      Timing   `doc:"The protocol's deadlines. Those left out are chosen to suit the network."`
	Network     Network  `doc:"The links between nodes."`
	Phases      []Phase  `is:"required,nonempty" doc:"Stretches of blocks, played in order."`

	source   *strictyaml.Document
	registry *registry.Registry
}

// Registry is the one that the scenario was read with.
func (s *Scenario) Registry() *registry.Registry { return s.registry }

// Check names the phases that have no name, and applies the rules that span sections.
func (s *Scenario) Check(at strictyaml.Scope) {
	s.checkOracle(at)
	s.Network.checkClasses(at.At("network.classes"), s.Nodes)
	names, nodes := map[string]int{}, s.Nodes
	for i := range s.Phases {
		phase, at := &s.Phases[i], at.At("phases").Item(i)
		if phase.Name == "" {
			phase.Name = fmt.Sprintf("phase %d", i+1)
		}
		checkNameIsNew(at, names, phase.Name, "phases", i)
		for j, attack := range phase.Attacks {
			name, keys := attack.Chosen()
			if fitted, ok := keys.(Fitted); ok {
				fitted.CheckAgainst(at.At("attacks").Item(j).At(name), s.Payload, nodes)
			}
		}
		for j, event := range phase.Events {
			event.checkAgainst(at.At("events").Item(j), nodes)
		}
		nodes.Light += phase.Join.Light
	}
}

func checkNameIsNew(at strictyaml.Scope, seen map[string]int, name, list string, index int) {
	name = norm.NFC.String(name)
	if first, taken := seen[name]; taken {
		at.At("name").Errorf("%q is also the name of %s[%d]; give each its own", name, list, first)
		return
	}
	seen[name] = index
}

// Payload is what blocks hold. Exactly one field is set, and File is absolute.
type Payload struct {
	File      string `is:"oneof" unit:"path" doc:"A file that every block holds, relative to the scenario."`
	Random    *int   `is:"oneof" unit:"size" max:"1GiB" doc:"So many random bytes."`
	Transfers *int   `is:"oneof" default:"256" min:"0" max:"4_000_000" doc:"So many signed transfers, which full nodes validate."`
}

// Check looks at the file, without reading it.
func (p Payload) Check(at strictyaml.Scope) {
	if p.File == "" {
		return
	}
	if err := checkPayloadFile(p.File); err != nil {
		at.At("file").Errorf("%q %w", p.File, err)
	}
}

func checkPayloadFile(path string) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return errors.New("does not exist; a relative path starts at the scenario's directory, or in --set at the working directory")
	case err != nil:
		return fmt.Errorf("cannot be read: %w", withoutPath(err))
	case info.IsDir():
		return errors.New("is a directory; name a file")
	case !info.Mode().IsRegular():
		return errors.New("is a device or a pipe; name a regular file")
	case info.Size() > maxBlockBytes:
		return fmt.Errorf("holds %s, and a block at most %s", units.FormatSize(info.Size()), units.FormatSize(maxBlockBytes))
	}
	file, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("cannot be read: %w", withoutPath(err))
	}
	return file.Close()
}

// Nodes counts the honest nodes.
type Nodes struct {
	Light int `default:"100" min:"0" max:"100_000_000" doc:"Light nodes, which sample. At least 1, but none with an oracle."`
	Full  int `default:"3" min:"1" max:"10_000" doc:"Full nodes, which decode."`
}

// Sampling is how light nodes draw. Exactly one of Count and Confidence is set.
type Sampling struct {
	Count       int               `is:"oneof" min:"1" max:"10_000_000" doc:"Samples per light node and block."`
	Confidence  float64           `is:"oneof" default:"0.99" above:"0" below:"1" doc:"Take enough samples to notice an undecodable block with these odds."`
	Replacement bool              `doc:"Draw with replacement, as the paper does."`
	Unlinkable  bool              `doc:"The producer cannot tell whose request it answers."`
	Strategy    registry.Strategy `is:"word" doc:"How each light node chooses its positions: a word, or {name: {keys}} for one that has keys. By default, uniform."`
}

// Timing goes into the genesis. What is zero is chosen to suit the network's size.
type Timing struct {
	BlockTime     time.Duration `above:"0" max:"24h" doc:"Time from one block to the next."`
	SampleTimeout time.Duration `above:"0" max:"24h" doc:"How long a light node waits for its samples before it rejects."`
	FraudWindow   time.Duration `above:"0" max:"24h" doc:"How long a light node waits for a fraud proof before it accepts."`
	History       int           `min:"1" max:"10_000_000" doc:"How many blocks nodes keep."`
}
