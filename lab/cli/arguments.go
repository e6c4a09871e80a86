package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
)

// needs takes from least to most arguments. It says what is missing, or what a stray one may have meant.
func needs(least, most int, what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if err := strayValue(cmd, args); err != nil {
			return err
		}
		switch {
		case len(args) < least:
			example, _, _ := strings.Cut(strings.TrimSpace(cmd.Example), "\n")
			return fmt.Errorf("%s needs %s, as in: %s", cmd.Name(), what, example)
		case len(args) > most:
			return fmt.Errorf("%s takes %s, and %q is one word too many", cmd.Name(), what, args[most])
		}
		return nil
	}
}

var (
	noArguments = needs(0, 0, "only flags")
	oneScenario = needs(1, 1, "a scenario (a file, or one of those that 'pcmtnet scenarios' lists)")
)

// strayValue finds an argument that belongs to --set or --vary.
func strayValue(cmd *cobra.Command, args []string) error {
	strays := slices.DeleteFunc(slices.Clone(args), func(arg string) bool { return scenario.Exists(arg) || isSweep(arg) || arg == "=" })
	if len(strays) == 0 || cmd.Flags().Lookup("set") == nil {
		return nil
	}
	last := strays[len(strays)-1]
	for _, flag := range []string{"set", "vary"} {
		pairs, _ := cmd.Flags().GetStringArray(flag) // not every command has --vary
		for _, pair := range pairs {
			// KEY= may be meant, as it empties a text. Then a lone argument is the command's own.
			if key, value, assigns := strings.Cut(pair, "="); value == "" && (!assigns || len(args) > 1) {
				return fmt.Errorf("--%s takes its key and value as one word; did you mean --%[1]s %s?", flag, bundle.Command(key+"="+strings.TrimPrefix(last, "=")))
			}
			if len(args) > 1 && (strings.HasSuffix(pair, ",") || strings.Count(pair, "{")+strings.Count(pair, "[") > strings.Count(pair, "}")+strings.Count(pair, "]")) {
				return fmt.Errorf("--%s %s ends at a space; put quotes around the whole KEY=VALUE", flag, bundle.Command(pair))
			}
		}
	}
	if strings.Contains(last, "=") && len(args) > 1 {
		return fmt.Errorf("each KEY=VALUE needs its own flag; did you mean --set %s?", bundle.Command(last))
	}
	return nil
}

func isSweep(word string) bool { return !scenario.Exists(word) && slices.Contains(sweepNames(), word) }

// notASweep refuses the name of a built-in sweep where a scenario belongs.
func notASweep(word string) error {
	if isSweep(word) {
		return fmt.Errorf("%q is a built-in sweep, not a scenario; run it with 'pcmtnet sweep %[1]s'", word)
	}
	return nil
}

// unknownCommand takes no arguments, and guesses which command was meant.
func unknownCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, cmd := range root.Commands() {
		if !cmd.Hidden {
			names = append(names, cmd.Name())
		}
	}
	word, hint := args[0], ""
	with := func(verb string) string { return "did you mean: " + bundle.Command(root.Name(), verb, word) }
	switch {
	case scenario.Exists(word):
		hint = with("run")
	case isSweep(word), word == "merge":
		hint = with("sweep")
	default:
		hint = words.Suggest(word, names, "the commands are "+words.And(names))
	}
	return fmt.Errorf("unknown command %q; %s", word, hint)
}
