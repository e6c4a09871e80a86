package cli

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
)

// keyWidth is where the meaning of a key wraps.
const keyWidth = 80

func newKeysCommand(r *registry.Registry) *cobra.Command {
	return &cobra.Command{
		Use:   "keys [KEY]",
		Short: "Explain the keys of a scenario, with their limits and defaults",
		Long: `Explain every key of a scenario, or only KEY and the keys within it. KEY may
leave out the sections above it, so withhold finds phases.attacks.withhold.

Values are written like this:
  whole number  1000, 1_000 or 1e3, but not 010 or 1,000
  fraction      0.5, 1/3 or 99%
  size          512, 2MB or 4KiB; a KB is 1,000 bytes
  duration      250ms or 1m30s, rounded to the nanosecond
  bandwidth     100Mbit, 10MB/s or unlimited
  word          in any case, whereas keys are in lower case
  bound         an exact value, or {min: A, max: B}; a time alone means at most
A key that takes true or false is false by default. A size, count or share
may have the last digits of a printed float, as in 30.000000000000004.

A file is YAML or JSON, in UTF-8, UTF-16 or UTF-32. Anchors and merge keys work.
An unknown or repeated key is an error. So is a missing value, except for
description and for an attack that needs no keys. A file may have up to 1 MiB,
32 levels, 100,000 values and 256 regions. A name may have 255 characters.`,
		Example: "  pcmtnet keys sampling\n  pcmtnet keys withhold\n  pcmtnet keys | less",
		Args:    needs(0, 1, "one key"),
		RunE: func(cmd *cobra.Command, args []string) error {
			keys := scenario.Keys(r)
			if len(args) == 0 {
				return printKeys(cmd.OutOrStdout(), keys)
			}
			found := findKeys(keys, args[0])
			if len(found) == 0 {
				hint := words.Suggest(args[0], keyNames(keys), "'pcmtnet keys' lists them all")
				return command.BadInput(fmt.Errorf("a scenario has no key %q; %s", args[0], hint))
			}
			return printKeys(cmd.OutOrStdout(), found)
		},
	}
}

// findKeys prefers a path from the top, so that "nodes" is the section and not each attack's key of that name.
func findKeys(keys []strictyaml.Entry, name string) []strictyaml.Entry {
	wanted := "." + strings.Trim(strings.ToLower(name), ".") + "."
	for _, matches := range []func(path, part string) bool{strings.HasPrefix, strings.Contains} {
		found := slices.DeleteFunc(slices.Clone(keys), func(key strictyaml.Entry) bool { return !matches("."+key.Path+".", wanted) })
		if len(found) > 0 {
			return found
		}
	}
	return nil
}

// keyNames lists each key by its path and by its last part.
func keyNames(keys []strictyaml.Entry) []string {
	var names []string
	for _, key := range keys {
		names = append(names, key.Path, key.Path[strings.LastIndex(key.Path, ".")+1:])
	}
	return names
}

func printKeys(w io.Writer, keys []strictyaml.Entry) error {
	var text strings.Builder
	for _, key := range keys {
		fmt.Fprintf(&text, "%s: %s\n%s", key.Path, key.Value, indented(key.Meaning))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// indented wraps a paragraph, and ends each of its lines.
func indented(paragraph string) string {
	const indent = "    "
	var lines []string
	for word := range strings.FieldsSeq(paragraph) {
		last := len(lines) - 1
		if last >= 0 && len(lines[last])+1+len(word) <= keyWidth {
			lines[last] += " " + word
		} else {
			lines = append(lines, indent+word)
		}
	}
	return strings.Join(append(lines, ""), "\n")
}
