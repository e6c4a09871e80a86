// Command reference writes the JSON Schema of scenarios and the tables of their
// reference. Its argument is the repository's root.
package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
)

const marker = "<!-- From here on, written by `go generate ./internal/config/scenario`. -->\n"

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: reference ROOT")
	}
	files, err := generate(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	for path, content := range files {
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

// generate returns what each file should hold, by its path.
func generate(root string) (map[string]string, error) {
	builtin := attacks.Registry()
	schema, err := scenario.Schema(builtin)
	if err != nil {
		return nil, err
	}
	page := filepath.Join(root, "docs", "scenarios.md")
	text, err := readText(page)
	if err != nil {
		return nil, err
	}
	prose, _, found := strings.Cut(text, marker)
	if !found {
		return nil, fmt.Errorf("%s lacks the line %s", page, marker)
	}
	return map[string]string{
		filepath.Join(root, "scenarios", "schema.json"): string(schema),
		page: prose + marker + "\n" + strictyaml.Reference(scenario.Scenario{}, scenario.Sections(builtin)),
	}, nil
}

// readText undoes the line ends of a checkout on Windows.
func readText(path string) (string, error) {
	data, err := os.ReadFile(path)
	return strings.ReplaceAll(string(data), "\r\n", "\n"), err
}
