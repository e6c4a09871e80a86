// Licences copies the licences of all that the binaries link on one platform into a
// directory: Go's, and each module's under its path. Run it in the repository's root.
//
//	go run ./scripts/licences [-os OS] [-arch ARCH] DIR
//
// It is no shell script, since the Dockerfile's builder may have no shell.
package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
)

var (
	// licenceName matches files such as LICENSE-MIT, and directories such as THIRD_PARTY_LICENSES.
	licenceName = regexp.MustCompile(`(?i)^((un)?licen[cs]e|copying)([-._].*)?$|^(third_party_)?licen[cs]es$`)
	// noticeName matches what licences ask to be passed on with them.
	noticeName = regexp.MustCompile(`(?i)^(notice|patents|copyright|authors)(\.(md|txt))?$`)
)

// source is Go or a module.
type source struct {
	Path, Version, Dir string
	Main               bool
	// linked holds the directories of its linked packages and those above them, relative to Dir.
	linked map[string]bool
}

func main() {
	log.SetFlags(0)
	system := flag.String("os", runtime.GOOS, "the system that the binaries are built for")
	arch := flag.String("arch", runtime.GOARCH, "their architecture")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: go run ./scripts/licences [-os OS] [-arch ARCH] DIR")
	}
	sources, err := linkedSources(".", *system, *arch)
	if err == nil {
		err = write(flag.Arg(0), sources)
	}
	if err != nil {
		log.Fatal("licences: ", err)
	}
}

// linkedSources returns Go, and then the modules that the commands of a repository link.
func linkedSources(repository, system, arch string) ([]*source, error) {
	ask := func(args ...string) (*json.Decoder, error) {
		cmd := exec.Command("go", args...)
		cmd.Dir = repository
		cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch)
		cmd.Stderr = os.Stderr
		out, err := cmd.Output()
		return json.NewDecoder(bytes.NewReader(out)), err
	}
	var toolchain struct{ GOROOT, GOVERSION string }
	settings, err := ask("env", "-json", "GOROOT", "GOVERSION")
	if err == nil {
		err = settings.Decode(&toolchain)
	}
	if err != nil {
		return nil, fmt.Errorf("go env: %w", err)
	}
	packages, err := ask("list", "-deps", "-json=Dir,Module", "./cmd/...")
	if err != nil {
		return nil, fmt.Errorf("go list: %w", err)
	}
	standard := &source{Path: "go", Version: toolchain.GOVERSION, Dir: toolchain.GOROOT}
	modules := map[string]*source{}
	for packages.More() {
		var pkg struct {
			Dir    string
			Module *source
		}
		if err := packages.Decode(&pkg); err != nil {
			return nil, fmt.Errorf("go list: %w", err)
		}
		owner := standard
		if pkg.Module != nil {
			if pkg.Module.Main {
				continue
			}
			if modules[pkg.Module.Path] == nil {
				modules[pkg.Module.Path] = pkg.Module
			}
			owner = modules[pkg.Module.Path]
		}
		if err := owner.link(pkg.Dir); err != nil {
			return nil, err
		}
	}
	sources := []*source{standard}
	for _, path := range slices.Sorted(maps.Keys(modules)) {
		sources = append(sources, modules[path])
	}
	return sources, nil
}

// link notes a package. Code that a module took from elsewhere has its licence beside it.
func (s *source) link(packageDir string) error {
	dir, err := filepath.Rel(s.Dir, packageDir)
	if err != nil {
		return err
	}
	if s.linked == nil {
		s.linked = map[string]bool{}
	}
	for ; !s.linked[dir]; dir = filepath.Dir(dir) {
		s.linked[dir] = true
	}
	return nil
}

func write(out string, sources []*source) error {
	var index strings.Builder
	index.WriteString("pcmtnet's programs hold code of these projects. The licences of each are in the directory of its name.\n\n")
	for _, s := range sources {
		if err := s.copyTo(filepath.Join(out, s.Path)); err != nil {
			return fmt.Errorf("%s: %w", s.Path, err)
		}
		fmt.Fprintln(&index, s.Path, s.Version)
	}
	return os.WriteFile(filepath.Join(out, "README.txt"), []byte(index.String()), 0o644)
}

func (s *source) copyTo(out string) error {
	licensed := false
	for dir := range s.linked {
		entries, err := os.ReadDir(filepath.Join(s.Dir, dir))
		if err != nil {
			return err
		}
		for _, entry := range entries {
			isLicence := licenceName.MatchString(entry.Name()) && filepath.Ext(entry.Name()) != ".go"
			isNotice := noticeName.MatchString(entry.Name()) && !entry.IsDir()
			if !isLicence && !isNotice {
				continue
			}
			name := filepath.Join(dir, entry.Name())
			if err := copyEntry(filepath.Join(out, name), filepath.Join(s.Dir, name), entry.IsDir()); err != nil {
				return err
			}
			licensed = licensed || isLicence && dir == "."
		}
	}
	if !licensed {
		return fmt.Errorf("%s has no licence file, so its code cannot be passed on; use a copy that has one", s.Dir)
	}
	return nil
}

// copyEntry does not keep modes, since the module cache is read-only.
func copyEntry(to, from string, isDir bool) error {
	if isDir {
		return os.CopyFS(to, os.DirFS(from))
	}
	text, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(to), 0o755); err != nil {
		return err
	}
	return os.WriteFile(to, text, 0o644)
}
