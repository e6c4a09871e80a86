// Command reference writes the JSON Schema of scenarios. Its argument is the repository's root.
package main

import (
	"log"
	"os"
	"path/filepath"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: reference ROOT")
	}
	schema, err := scenario.Schema(attacks.Registry())
	if err != nil {
		log.Fatal(err)
	}
	if err := os.WriteFile(schemaPath(os.Args[1]), schema, 0o644); err != nil {
		log.Fatal(err)
	}
}

func schemaPath(root string) string { return filepath.Join(root, "scenarios", "schema.json") }
