package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/config/design"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/scheme"
)

type designOptions struct {
	shapeFlags
	scheme  string
	decoder string
	sets    []string
}

func newDesignCommand(r *registry.Registry) *cobra.Command {
	var o designOptions
	o.registry = r
	cmd := &cobra.Command{
		Use:   "design [SIZE | SCENARIO]",
		Short: "Work out what a shape costs, or search for the best one",
		Long: `With --k, design describes one shape: its layers, the sizes of root, sample, proof
and download beside the paper's formulas, the light nodes that recover a block, and
what an oracle must be sent.

With the SIZE of a block, or --block-size alone, it searches for the shape with the
smallest light-node download, shows the trade-offs, says which limit binds, and prints
a line to paste into a scenario. Without --scheme it first ranks all schemes, and names
the best.

With a SCENARIO, it describes the shape that a run would use, for that scenario's
samples and oracle.

A scheme with a format of its own, such as peerdas or celestia, has one shape for a
block, so nothing is searched. The search tries lcmt up to k 2,048, and leaves out pcmt
and pcmt-naive unless --scheme names them. The limit that binds is the one that saves
more download when it is doubled.

Node counts and dispersal are exact for base layers of up to 65,536 symbols, and err on
the safe side beyond that. 'go doc -all ./internal/config/design' explains the JSON.`,
		Example: `  pcmtnet design 10MB
  pcmtnet design withhold --set tree.scheme=rs2d
  pcmtnet design --k 512 --rate 0.5 --q 4 --layers 6 --symbol-size 20KB
  pcmtnet design --scheme rs2d --k 1024 --rate 1/4 --symbol-size 512 --samples 20
  pcmtnet design --block-size 10.24MB --max-root 2336
  pcmtnet design 10.24MB --scheme rspcmt --max-proof 46185
  pcmtnet design 1MB --scheme '{alist: {file: code.alist}}'
  pcmtnet design --scheme peerdas --block-size 2MB --samples 8`,
		Args:              needs(0, 1, "a size such as 10MB, or a scenario"),
		ValidArgsFunction: completeScenario,
		RunE:              o.run,
	}
	o.register(cmd)
	cmd.Flags().StringVar(&o.scheme, "scheme", registry.Default, "the coding scheme, as a name or {name: {keys}}: "+strings.Join(r.Names(registry.Schemes), ", "))
	cmd.Flags().IntVar(&o.goal.Tolerate, "tolerate", 0, "samples that a light node may miss and still accept")
	cmd.Flags().StringVar(&o.decoder, "decoder", string(scheme.Peeling), "the decoder that must take the shape: peeling or elimination")
	registerSets(cmd, &o.sets)
	return cmd
}

// run leaves the work behind on an interrupt: it can take seconds, and has nothing to clean up.
func (o *designOptions) run(cmd *cobra.Command, args []string) error {
	var output designOutput
	done := make(chan error, 1)
	go func() {
		var err error
		output, err = o.design(cmd, args)
		done <- err
	}()
	select {
	case <-cmd.Context().Done():
		return context.Cause(cmd.Context())
	case err := <-done:
		if failure := o.registry.Failure(); failure != nil {
			return failure
		}
		if err != nil {
			return command.BadInput(blameFlag(cmd, err))
		}
		output.Tree = output.TreeLine()
		if registry.Brief(output.Scheme, output.Keys) != registry.Written(output.Scheme, output.Keys) && cmd.Flags().Changed("scheme") {
			// The name of a file reads better than what it holds.
			output.Tree = strings.Replace(output.Tree, registry.Written(output.Scheme, output.Keys), o.scheme, 1)
		}
		return o.print(cmd, output)
	}
}

// designOutput is a report and, after a search, what led to it.
type designOutput struct {
	design.Report
	Tree   string         `json:"tree"`
	Search *design.Result `json:"search,omitempty"`
	Advice *design.Advice `json:"advice,omitempty"`
	// lead says where the shape comes from, unless the user fixed it.
	lead string
}

func (d designOutput) String() string {
	if d.lead == "" {
		return d.Report.String()
	}
	return fmt.Sprintf("%s\n%s\nFor a scenario:\n%s\n", d.lead, d.Report, d.Tree)
}

// startsWithDigit tells a size, even a misspelt one, from the name of a scenario.
func startsWithDigit(text string) bool { return strings.IndexAny(text, "0123456789") == 0 }

func (o *designOptions) design(cmd *cobra.Command, args []string) (designOutput, error) {
	switch {
	case len(args) > 0 && (scenario.Exists(args[0]) || !startsWithDigit(args[0])):
		return o.ofScenario(cmd, args[0])
	case len(o.sets) > 0:
		return designOutput{}, errors.New("--set changes a scenario; name one, as in 'pcmtnet design withhold', or give the shape with --k")
	case len(args) > 0:
		if err := o.takeSize(cmd, args[0]); err != nil {
			return designOutput{}, err
		}
	}
	return o.ofFlags(cmd)
}

func (o *designOptions) ofFlags(cmd *cobra.Command) (designOutput, error) {
	var output designOutput
	chosen, err := o.registry.ParseScheme("--scheme", cmp.Or(o.scheme, registry.Default))
	if err != nil {
		return output, err
	}
	format := chosen.Format()
	if err := o.check(cmd, format != nil); err != nil {
		return output, err
	}
	request := o.request(chosen)
	request.Decoder = scheme.Decoder(o.decoder).Custom()
	if request.Decoder != "" && request.Decoder != scheme.Elimination {
		return output, fmt.Errorf("--decoder: %.40q is no decoder; use %s or %s", o.decoder, scheme.Peeling, scheme.Elimination)
	}
	var asked scheme.Spec
	switch {
	case format != nil:
		asked, err = design.Fit(o.registry.NewScheme, format, o.typed(cmd), request)
		output.lead = o.fitted(cmd, chosen)
	case o.tree.K > 0:
		asked, err = o.spec(cmd, chosen)
	case cmd.Flags().Changed("block-size"):
		output, err = o.search(cmd, chosen, request)
		asked = scheme.Spec(output.Shape)
	default:
		err = errors.New("give --k to describe a shape, a size such as 10MB to search for one, or a scenario; see 'pcmtnet design --help'")
	}
	if err != nil {
		return output, err
	}
	s, err := o.registry.NewScheme(asked)
	if err != nil {
		return output, err
	}
	if _, err := scheme.WithDecoder(s, request.Decoder); err != nil {
		return output, fmt.Errorf("--decoder: %w", err)
	}
	if note := registry.Note(o.typed(cmd), s.Spec()); note != "" {
		fmt.Fprintln(cmd.ErrOrStderr(), "note:", note)
	}
	output.Report, err = design.Describe(s, asked, o.goal)
	return output, err
}

// fitted is the lead for a scheme with a format.
func (o *designOptions) fitted(cmd *cobra.Command, chosen registry.Scheme) string {
	if cmd.Flags().Changed("block-size") {
		return fmt.Sprintf("The shape of %s for a block of %s:\n", chosen.Name(), units.FormatSize(int64(o.blockSize)))
	}
	var allowed string
	if o.tree.K > 0 || o.symbolSize > 0 {
		allowed = " that the flags allow"
	}
	return fmt.Sprintf("The smallest shape of %s%s; --block-size gives the one for a block:\n", chosen.Name(), allowed)
}
