package main

import "testing"

func TestGeneratedFilesAreUpToDate(t *testing.T) {
	files, err := generate("../../..")
	if err != nil {
		t.Fatal(err)
	}
	for path, want := range files {
		if got, err := readText(path); err != nil || got != want {
			t.Errorf("%s is out of date (%v); run go generate ./internal/config/scenario", path, err)
		}
	}
}
