package netdir

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
)

// ErrOther says that the directory holds the network of another scenario.
var ErrOther = errors.New("holds a network that was made from another scenario")

const (
	public fs.FileMode = 0o644
	secret fs.FileMode = 0o600
)

type file struct {
	name string
	// content is read when it is needed, since payloads together may not fit into memory.
	content func() ([]byte, error)
}

func textFile(name string, text []byte) file {
	return file{name, func() ([]byte, error) { return text, nil }}
}

// Seed returns the seed of the scenario that the directory holds, or nil.
func (d Dir) Seed(r *registry.Registry) *uint64 {
	s, err := scenario.LoadFile(r, d.Path(ScenarioFile), nil)
	if err != nil {
		return nil
	}
	return s.Seed
}

// Create writes the files that are missing, and never replaces one. The genesis comes
// last, so a directory that has it is whole. It reports whether the network is new.
func (d Dir) Create(p *plan.Plan, now time.Time) (created bool, err error) {
	script, err := scriptFiles(p)
	if err != nil {
		return false, err
	}
	if err := d.checkSame(script); err != nil {
		return false, err
	}
	if _, err := os.Stat(d.Path(payloadName(len(p.Files)))); err == nil && p.Scenario.Payload.Files != "" {
		return false, fmt.Errorf("%s %w (%s has more files)", d, ErrOther, PayloadDir)
	}
	if _, err := os.Stat(d.Path(GenesisFile)); err == nil {
		return false, d.checkWhole(p.Registry, script)
	}
	for _, f := range script {
		content, err := f.content()
		if err == nil {
			err = d.add(f.name, content, public)
		}
		if err != nil {
			return false, err
		}
	}
	if err := d.add(TokenFile, []byte(rand.Text()+"\n"), secret); err != nil {
		return false, err
	}
	return true, d.addGenesis(p, now.Truncate(time.Second))
}

func payloadName(index int) string { return fmt.Sprintf("%s/%d.bin", PayloadDir, index+1) }

// scriptFiles are the files that follow from the plan.
func scriptFiles(p *plan.Plan) (files []file, err error) {
	resolved := p.Resolved()
	for _, only := range []*string{&resolved.Payload.File, &resolved.Payload.Shares} {
		if *only != "" {
			*only = path.Base(PayloadFile)
			files = append(files, file{PayloadFile, func() ([]byte, error) { return p.File(0) }})
		}
	}
	if resolved.Payload.Files != "" {
		resolved.Payload.Files = path.Base(PayloadDir)
		for i := range p.Files {
			files = append(files, file{payloadName(i), func() ([]byte, error) { return p.File(uint64(i)) }})
		}
	}
	text, err := resolved.Marshal()
	files = append(files, textFile(ScenarioFile, text))
	if decoder := p.Decoder(); decoder != "" {
		files = append(files, jsonFile(DecodingFile, Decoding{decoder}))
	}
	if !p.SideChain() {
		files = append(files, jsonFile(SamplingFile, Sampling{
			Samples: p.Sampling.Count, Replacement: p.Sampling.Replacement, Strategy: resolved.Sampling.Strategy.Custom(), Tolerate: p.Sampling.Tolerate,
			Classes: classesOf(p),
		}))
	}
	return files, err
}

func jsonFile[T Sampling | Decoding](name string, value T) file {
	return file{name, func() ([]byte, error) {
		text, err := json.Marshal(value)
		return append(text, '\n'), err
	}}
}

func (d Dir) checkSame(files []file) error {
	for _, f := range files {
		found, err := os.ReadFile(d.Path(f.name))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		content, readErr := f.content()
		if err := cmp.Or(err, readErr); err != nil {
			return err
		}
		if !bytes.Equal(found, content) {
			return fmt.Errorf("%s %w (%s differs)", d, ErrOther, f.name)
		}
	}
	return nil
}

func (d Dir) checkWhole(r *registry.Registry, script []file) error {
	c, err := d.Chain(r)
	if err != nil {
		return err
	}
	holders := keyHolders(c.Genesis())
	needed := append(slices.Sorted(maps.Keys(holders)), TokenFile)
	for _, f := range script {
		needed = append(needed, f.name)
	}
	for _, name := range needed {
		if _, err := os.Stat(d.Path(name)); err != nil {
			return fmt.Errorf("%s has a genesis but no %s; put that back, or make a new network elsewhere", d, name)
		}
		if named := holders[name]; named != nil {
			if _, err := d.matchingKey(name, named); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d Dir) addGenesis(p *plan.Plan, start time.Time) error {
	key, err := d.addKey(ProducerKeyFile)
	if err != nil {
		return err
	}
	genesis := p.Genesis(key, start)
	if genesis.Oracle, err = d.addCommittee(p); err != nil {
		return err
	}
	text, err := genesis.Marshal()
	if err != nil {
		return err
	}
	return d.add(GenesisFile, text, public)
}

// add writes a whole file or none, and leaves one that exists.
func (d Dir) add(name string, content []byte, mode fs.FileMode) error {
	target := d.Path(name)
	if err := os.MkdirAll(filepath.Dir(target), 0o755); err != nil {
		return err
	}
	draft, err := os.CreateTemp(filepath.Dir(target), ".draft-")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.Write(content)
	if err := cmp.Or(err, draft.Chmod(mode), draft.Sync(), draft.Close()); err != nil {
		return err
	}
	// Unlike a rename, a link replaces nothing.
	if os.Link(draft.Name(), target) == nil {
		return nil
	}
	if _, err := os.Lstat(target); err == nil {
		return nil
	}
	return os.Rename(draft.Name(), target) // the file system has no links
}
