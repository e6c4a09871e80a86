package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/config/design"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/text/keyed"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// assumedSymbolSize serves those who ask only about thresholds and counts.
const assumedSymbolSize = 1024

// shapeFlags are what design and compare share: a shape or a block size, and a goal.
type shapeFlags struct {
	registry                                 *registry.Registry
	tree                                     scenario.Tree
	symbolSize, blockSize, maxRoot, maxProof units.Size
	goal                                     design.Goal
	json                                     bool
}

func (f *shapeFlags) register(cmd *cobra.Command) {
	f.tree.Rate, f.goal = design.DefaultRate, design.PaperGoal()
	flags, oracle := cmd.Flags(), &f.goal.Oracle
	flags.SortFlags = false
	flags.IntVar(&f.tree.K, "k", 0, "data symbols in the base layer")
	flags.Var((*units.Fraction)(&f.tree.Rate), "rate", "data symbols over coded symbols, such as 0.5 or 1/3")
	flags.IntVar(&f.tree.Q, "q", 0, "coded symbols hashed into one symbol of the layer above (default: as in a scenario)")
	flags.IntVar(&f.tree.Layers, "layers", 0, "coded layers (default: as in a scenario)")
	flags.Var(&f.symbolSize, "symbol-size", "bytes in a base symbol (default: the fewest that hold --block-size)")
	flags.Var(&f.blockSize, "block-size", "bytes in a block; without --k, the shape is searched for")
	flags.Var(&f.maxRoot, "max-root", fmt.Sprintf("largest root that the search may choose (default %d)", design.DefaultMaxRoot))
	flags.Var(&f.maxProof, "max-proof", "largest proof of incorrect coding that the search may choose")
	flags.Var((*units.Fraction)(&f.goal.Failure), "failure", "bound on the odds that a light node misses an attack")
	flags.IntVar(&oracle.Nodes, "oracle-nodes", oracle.Nodes, "nodes of the data availability oracle")
	flags.Var((*units.Fraction)(&oracle.Beta), "beta", "share of the oracle nodes that may be corrupt")
	flags.Var((*units.Fraction)(&oracle.Gamma), "gamma", "share of the oracle nodes that must be enough to decode")
	flags.Var((*units.Fraction)(&oracle.Failure), "oracle-failure", "odds that some such share is not enough")
	flags.IntVar(&f.goal.Samples, "samples", 0, "samples of each light node (default: as --failure needs)")
	flags.BoolVar(&f.json, "json", false, "print JSON")
}

// takeSize reads an argument as --block-size.
func (f *shapeFlags) takeSize(cmd *cobra.Command, text string) error {
	if cmd.Flags().Changed("block-size") {
		return fmt.Errorf("both %s and --block-size give the size of the block; keep one of them", text)
	}
	if _, err := units.ParseSize(text); err != nil {
		return fmt.Errorf("%s takes the size of a block: %w", cmd.Name(), err)
	}
	return cmd.Flags().Set("block-size", text)
}

// check refuses what would otherwise be ignored, or be taken for a default. A scheme
// with a format completes any part of a shape, so it needs no --k.
func (f *shapeFlags) check(cmd *cobra.Command, hasFormat bool) error {
	flags := cmd.Flags()
	for _, name := range []string{"k", "rate", "q", "layers", "symbol-size", "max-root", "max-proof", "samples"} {
		if flag := flags.Lookup(name); flags.Changed(name) && (flag.Value.String() == "0" || flag.Value.String()[0] == '-') {
			return fmt.Errorf("--%s: %s is out of range; use a value above 0", name, flag.Value)
		}
	}
	for _, name := range []string{"max-root", "max-proof"} {
		if flags.Changed(name) && flags.Changed("k") {
			return fmt.Errorf("--%s limits a search, but --k fixes the shape; leave one of them out", name)
		}
	}
	for _, name := range []string{"q", "layers", "symbol-size"} {
		if flags.Changed(name) && !flags.Changed("k") && !hasFormat {
			return fmt.Errorf("--%s is part of a fixed shape; add --k, or leave it to the search of --block-size", name)
		}
	}
	return f.goal.Validate()
}

// spec completes the shape of --k as a scenario would.
func (f *shapeFlags) spec(cmd *cobra.Command, chosen registry.Scheme) (scheme.Spec, error) {
	tree := f.tree
	tree.Scheme, tree.SymbolSize = chosen, int(f.symbolSize)
	if tree.SymbolSize == 0 && !cmd.Flags().Changed("block-size") {
		tree.SymbolSize = assumedSymbolSize
		fmt.Fprintf(cmd.ErrOrStderr(), "note: without --symbol-size or --block-size, symbols have %d bytes\n", assumedSymbolSize)
	}
	return tree.Spec(int(f.blockSize))
}

// typed is the part of the shape that the user wrote down.
func (f *shapeFlags) typed(cmd *cobra.Command) scheme.Spec {
	spec := scheme.Spec{K: f.tree.K, Q: f.tree.Q, Layers: f.tree.Layers, SymbolSize: int(f.symbolSize)}
	if cmd.Flags().Changed("rate") {
		spec.Rate = f.tree.Rate
	}
	return spec
}

func (f *shapeFlags) request(chosen registry.Scheme) design.Request {
	return design.Request{
		Scheme: chosen.Name(), Keys: chosen.Keys(), BlockSize: int(f.blockSize), Rate: f.tree.Rate, Failure: f.goal.Failure, Tolerate: f.goal.Tolerate,
		MaxRoot: int(f.maxRoot), MaxProof: int(f.maxProof),
	}
}

func (f *shapeFlags) print(cmd *cobra.Command, result fmt.Stringer) error {
	if !f.json {
		_, err := fmt.Fprint(cmd.OutOrStdout(), result)
		return err
	}
	return outdir.WriteJSON(cmd.OutOrStdout(), result)
}

// blameFlag turns the scenario key that an error blames into the flag of that name.
func blameFlag(cmd *cobra.Command, err error) error {
	key, cause := keyed.Split(err)
	if key == "scheme" && cmd.Flags().Lookup("schemes") != nil {
		key = "schemes"
	}
	if flag := cmd.Flags().Lookup(strings.ReplaceAll(key, "_", "-")); flag != nil {
		return fmt.Errorf("--%s: %w", flag.Name, cause)
	}
	return err
}
