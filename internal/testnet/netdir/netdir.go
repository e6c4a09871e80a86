// Package netdir is the directory that describes a network. Its parts are split by who may see them.
//
//	genesis.json           everyone
//	sampling.json          light nodes
//	decoding.json          full nodes, unless they peel
//	token                  everyone who reports to the observer
//	script/scenario.yaml   the producer and the observer, with script/payload.bin or script/payloads/
//	key/producer.key       the producer
//	ledger/ledger.key      a side chain's ledger
//	oracle/N.key           its oracle node N
package netdir

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Dir is the directory's path.
type Dir string

// Default is where commands look unless told otherwise.
const Default = "net"

// The files, keys aside.
const (
	GenesisFile  = "genesis.json"
	SamplingFile = "sampling.json"
	DecodingFile = "decoding.json"
	TokenFile    = "token"
	ScenarioFile = "script/scenario.yaml"
	PayloadFile  = "script/payload.bin"
	PayloadDir   = "script/payloads"
)

// Sampling is all that light nodes learn of a scenario.
type Sampling struct {
	Samples     int  `json:"samples"`
	Replacement bool `json:"replacement"`
	// Strategy is as a scenario has it, and empty for uniform draws.
	Strategy string  `json:"strategy,omitempty"`
	Tolerate int     `json:"tolerate,omitempty"`
	Classes  Classes `json:"classes,omitempty"`
}

// Decoding is all that full nodes learn of a scenario.
type Decoding struct {
	Decoder scheme.Decoder `json:"decoder"`
}

// Path returns where one of the files lies.
func (d Dir) Path(file string) string { return filepath.Join(string(d), filepath.FromSlash(file)) }

func (d Dir) read(file string) ([]byte, error) {
	content, err := os.ReadFile(d.Path(file))
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w; 'pcmtnet init SCENARIO --dir DIR' makes a network, and --dir names it", err)
	}
	return content, err
}

// Chain reads the genesis.
func (d Dir) Chain(r *registry.Registry) (*chain.Chain, error) {
	text, err := d.read(GenesisFile)
	if err != nil {
		return nil, err
	}
	c, err := parseChain(r, text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", d.Path(GenesisFile), err)
	}
	return c, nil
}

// SideChain reads a genesis that must have an oracle.
func (d Dir) SideChain(r *registry.Registry) (*chain.Chain, error) {
	c, err := d.Chain(r)
	if err == nil && c.Genesis().Oracle == nil {
		return nil, fmt.Errorf("%s has no oracle; make the network from a scenario with an oracle section, such as testnet-oracle", d.Path(GenesisFile))
	}
	return c, err
}

func parseChain(r *registry.Registry, text []byte) (*chain.Chain, error) {
	genesis, err := chain.ParseGenesis(text)
	if err != nil {
		return nil, err
	}
	if _, err := r.RouteOf(genesis); err != nil {
		return nil, err
	}
	s, err := r.NewScheme(genesis.Shape)
	if err != nil {
		return nil, fmt.Errorf("genesis: shape: %w", err)
	}
	return chain.New(genesis, s)
}

// Token reads the observer's token. It is empty if there is no such file.
func (d Dir) Token() (string, error) {
	text, err := os.ReadFile(d.Path(TokenFile))
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	token := string(bytes.TrimSpace(text))
	if err == nil && (token == "" || strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' })) {
		return "", fmt.Errorf("%s: not a token; it should hold one word of printable ASCII", d.Path(TokenFile))
	}
	return token, err
}

// Sampling reads how light nodes draw. It is zero if there is no such file.
func (d Dir) Sampling() (Sampling, error) {
	s, err := readOptional(d.Path(SamplingFile), func(s Sampling) bool { return s.Samples >= 1 },
		`not a way to sample; write it like {"samples": 30, "replacement": false}`)
	if err == nil && !s.Classes.valid() {
		err = fmt.Errorf(`%s: classes: write each like {"groups": 16, "share": 0.2}, with shares that add up to 1 or less`, d.Path(SamplingFile))
	}
	return s, err
}

// Decoding reads how full nodes decode. It is zero if there is no such file.
func (d Dir) Decoding() (Decoding, error) {
	return readOptional(d.Path(DecodingFile), func(how Decoding) bool { return how.Decoder != "" },
		`not a way to decode; write it like {"decoder": "elimination"}`)
}

func readOptional[T any](path string, valid func(T) bool, complaint string) (value T, err error) {
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return value, nil
	} else if err != nil {
		return value, err
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&value); err != nil || !valid(value) {
		return value, fmt.Errorf("%s: %s", path, complaint)
	}
	return value, nil
}
