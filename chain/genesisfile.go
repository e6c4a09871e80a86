package chain

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"time"
	"unicode/utf8"

	"github.com/pcmtnet/pcmtnet/scheme"
)

const (
	genesisFormat  = 1
	maxGenesisSize = 1 << 20
)

// genesisFile is the JSON form of a Genesis. Keys without omitempty are required.
// An optional section is a pointer to a struct with omitempty; it also takes a line
// in Marshal, ParseGenesis, validate, clone and id.
type genesisFile struct {
	Format    int          `json:"format"`
	Network   string       `json:"network"`
	Start     instant      `json:"start"`
	Producer  hexKey       `json:"producer"`
	Shape     scheme.Spec  `json:"shape"`
	Timing    timingFile   `json:"timing"`
	History   int          `json:"history"`
	Coins     []coinFile   `json:"coins,omitempty"`
	Oracle    *oracleFile  `json:"oracle,omitempty"`
	Route     Route        `json:"route,omitempty"`
	RouteKeys string       `json:"route_keys,omitempty"`
	Custody   *Custody     `json:"custody,omitempty"`
	Gossip    *gossipFile  `json:"gossip,omitempty"`
	Peers     int          `json:"peers,omitempty"`
	Mempool   *mempoolFile `json:"mempool,omitempty"`
	Follow    *Follow      `json:"follow,omitempty"`
}

type timingFile struct {
	BlockTime     duration `json:"block_time"`
	SampleTimeout duration `json:"sample_timeout"`
	FraudWindow   duration `json:"fraud_window"`
	AskAfter      duration `json:"ask_after,omitempty"`
	Retry         duration `json:"retry,omitempty"`
}

func (t Timing) file() timingFile {
	return timingFile{duration(t.BlockTime), duration(t.SampleTimeout), duration(t.FraudWindow), duration(t.AskAfter), duration(t.Retry)}
}

func (f timingFile) timing() Timing {
	return Timing{time.Duration(f.BlockTime), time.Duration(f.SampleTimeout), time.Duration(f.FraudWindow), time.Duration(f.AskAfter), time.Duration(f.Retry)}
}

type coinFile struct {
	Owner  hexKey `json:"owner"`
	Amount uint64 `json:"amount"`
}

// Marshal checks g and writes it as indented JSON.
func (g Genesis) Marshal() ([]byte, error) {
	if err := g.validate(); err != nil {
		return nil, err
	}
	file := genesisFile{
		Format:    genesisFormat,
		Network:   g.Network,
		Start:     instant(g.Start),
		Producer:  hexKey(g.Producer),
		Shape:     g.Shape,
		Timing:    g.Timing.file(),
		History:   g.History,
		Oracle:    g.Oracle.file(),
		Route:     g.Route,
		RouteKeys: g.RouteKeys,
		Custody:   g.Custody,
		Gossip:    g.Gossip.file(),
		Peers:     g.Peers,
		Mempool:   g.Mempool.file(),
		Follow:    g.Follow,
	}
	for _, coin := range g.Coins {
		file.Coins = append(file.Coins, coinFile{hexKey(coin.Owner), coin.Amount})
	}
	text, err := json.MarshalIndent(file, "", "  ")
	if err != nil {
		return nil, fmt.Errorf("genesis: %w", err)
	}
	return append(text, '\n'), nil
}

// ParseGenesis reads and checks what [Genesis.Marshal] wrote. An unknown, repeated
// or missing key is an error, and so is more than 1 MiB of text.
func ParseGenesis(text []byte) (Genesis, error) {
	file, err := readGenesisFile(text)
	if err != nil {
		return Genesis{}, fmt.Errorf("genesis: %w", err)
	}
	g := Genesis{
		Network:   file.Network,
		Start:     time.Time(file.Start).UTC(),
		Producer:  []byte(file.Producer),
		Shape:     file.Shape,
		Timing:    file.Timing.timing(),
		History:   file.History,
		Oracle:    file.Oracle.oracle(),
		Route:     file.Route,
		RouteKeys: file.RouteKeys,
		Custody:   file.Custody,
		Gossip:    file.Gossip.gossip(),
		Peers:     file.Peers,
		Mempool:   file.Mempool.mempool(),
		Follow:    file.Follow,
	}
	for _, coin := range file.Coins {
		g.Coins = append(g.Coins, Coin{[]byte(coin.Owner), coin.Amount})
	}
	if err := g.validate(); err != nil {
		return Genesis{}, err
	}
	return g, nil
}

func readGenesisFile(text []byte) (genesisFile, error) {
	var file genesisFile
	if len(text) > maxGenesisSize {
		return file, fmt.Errorf("the file is longer than the limit of %d bytes", maxGenesisSize)
	}
	text = bytes.TrimPrefix(text, []byte("\uFEFF"))
	if !utf8.Valid(text) {
		return file, errors.New("the file is not UTF-8 text")
	}
	// The version is read first, or a newer format would be blamed for its new keys.
	var version struct {
		Format int `json:"format"`
	}
	if json.Unmarshal(text, &version) == nil && version.Format > genesisFormat {
		return file, fmt.Errorf("format %d is newer than this release, which reads format %d; upgrade pcmtnet", version.Format, genesisFormat)
	}
	if err := decodeStrictly(text, &file); err != nil {
		return file, err
	}
	if file.Format != genesisFormat {
		return file, fmt.Errorf("format %d does not exist; this release reads format %d", file.Format, genesisFormat)
	}
	return file, nil
}

type hexKey []byte

func (k hexKey) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, k), nil }

func (k *hexKey) UnmarshalText(text []byte) (err error) {
	if *k, err = hex.AppendDecode(nil, text); err != nil {
		return fmt.Errorf("%.70q is not a key; write 64 hexadecimal digits", text)
	}
	return nil
}

type duration time.Duration

func (d duration) MarshalText() ([]byte, error) { return []byte(time.Duration(d).String()), nil }

func (d *duration) UnmarshalText(text []byte) error {
	parsed, err := time.ParseDuration(string(text))
	if err != nil {
		return fmt.Errorf(`%.40q is not a duration; write it like "2s" or "500ms"`, text)
	}
	*d = duration(parsed)
	return nil
}

type instant time.Time

func (i instant) MarshalText() ([]byte, error) { return time.Time(i).UTC().MarshalText() }

func (i *instant) UnmarshalText(text []byte) error {
	if (*time.Time)(i).UnmarshalText(text) != nil {
		return fmt.Errorf(`%.40q is not a time; write it like "2026-01-31T12:00:00Z"`, text)
	}
	return nil
}
