package scenarios

import (
	"embed"
	"io/fs"
)

//go:embed *.yaml
var files embed.FS

// Files returns the built-in scenarios, each as NAME.yaml.
func Files() fs.FS { return files }
