package main

import (
	"os"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
)

func TestGeneratedFilesAreUpToDate(t *testing.T) {
	want, err := scenario.Schema(attacks.Registry())
	if err != nil {
		t.Fatal(err)
	}
	path := schemaPath("../../..")
	got, err := os.ReadFile(path)
	// A checkout on Windows has other line ends.
	if err != nil || strings.ReplaceAll(string(got), "\r\n", "\n") != string(want) {
		t.Errorf("%s is out of date (%v); run go generate ./internal/config/scenario", path, err)
	}
}
