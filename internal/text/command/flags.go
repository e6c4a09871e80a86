package command

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pcmtnet/pcmtnet/internal/text/words"
)

// WordVar adds a flag that takes one of a few words, in any case.
func WordVar(cmd *cobra.Command, to *string, name, value, usage string) {
	*to = value
	cmd.Flags().Var((*word)(to), name, usage)
}

type word string

func (w *word) String() string { return string(*w) }
func (w *word) Type() string   { return "string" }

func (w *word) Set(text string) error {
	*w = word(strings.ToLower(text))
	return nil
}

// explainFlag adds what would work to the error for an unknown flag.
func explainFlag(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	// In "pcmtnet tour --json", the fault is the command.
	if args := cmd.Flags().Args(); !cmd.HasParent() && cmd.HasSubCommands() && len(args) > 0 {
		if argsErr := cmd.ValidateArgs(args); argsErr != nil {
			return argsErr
		}
	}
	typed := unknown.GetSpecifiedName()
	if short := unknown.GetSpecifiedShortnames(); short != "" {
		typed, _, _ = strings.Cut(short, "=")
	}
	var names []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	if guess := words.Nearest(typed, names); guess != "" {
		return fmt.Errorf("%w; did you mean --%s?", err, guess)
	}
	if strings.Contains(typed, ".") && cmd.Flags().Lookup("set") != nil {
		return fmt.Errorf("%w; to change a key of the scenario, write --set %s=VALUE", err, typed)
	}
	return err
}
