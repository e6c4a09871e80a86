package role_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var (
	// Of libp2p, a machine knows only the type of a peer's id.
	allowedImports = regexp.MustCompile(`^(bytes|cmp|context|crypto/(ed25519|sha256)|encoding/(binary|hex|json)|errors|fmt|hash/crc32|io|maps|math|math/bits|math/rand/v2|slices|time` +
		`|github.com/libp2p/go-libp2p/core/peer|go.uber.org/zap|golang.org/x/time/rate|google.golang.org/protobuf/.*` +
		`|github.com/pcmtnet/pcmtnet/(chain|fraudproof|route|sampling|scheme` +
		`|internal/(coding/(peeling|sets)|net/peerid|protocol/(cells|committee|event|wire)|text/catch)))$`)
	// These packages also have a clock, a way to wait, or randomness without a seed.
	allowedNames = map[string][]string{
		"time":    {"Time", "Duration", "Nanosecond", "Microsecond", "Millisecond", "Second", "Minute", "Hour"},
		"context": {"Context"},
		"rand":    {"New", "Rand", "Source"},
	}
	// These methods of a rate.Limiter, and that source, read the clock or the system's randomness.
	bannedNames = []string{"Allow", "Reserve", "Wait", "WaitN", "Tokens", "Secure"}
)

func impurities(t *testing.T, name string, source any) (found []string) {
	file, err := parser.ParseFile(token.NewFileSet(), name, source, 0)
	if err != nil {
		t.Fatal(err)
	}
	for node := range ast.Preorder(file) {
		switch node := node.(type) {
		case *ast.ImportSpec:
			if path := must(strconv.Unquote(node.Path.Value)); !allowedImports.MatchString(path) || node.Name != nil {
				found = append(found, "the import "+path)
			}
		case *ast.GoStmt, *ast.SelectStmt, *ast.ChanType, *ast.SendStmt:
			found = append(found, "a goroutine or a channel")
		case *ast.UnaryExpr:
			if node.Op == token.ARROW {
				found = append(found, "a receive")
			}
		case *ast.SelectorExpr:
			pkg, _ := node.X.(*ast.Ident)
			allowed, limited := allowedNames[pkg.String()]
			if limited && !slices.Contains(allowed, node.Sel.Name) || slices.Contains(bannedNames, node.Sel.Name) {
				found = append(found, node.Sel.Name)
			}
		}
	}
	return found
}

func TestMachinesHaveNoGoroutineLockClockOrHost(t *testing.T) {
	for _, dir := range []string{".", "../../../route", "../../../route/direct", "../../../route/relay", "../../../route/custody", "../../../route/pull"} {
		files := must(filepath.Glob(dir + "/*.go"))
		if len(files) == 0 {
			t.Errorf("%s has no files", dir)
		}
		for _, name := range files {
			if found := impurities(t, name, nil); len(found) > 0 && !strings.HasSuffix(name, "_test.go") {
				t.Errorf("%s has %s", name, strings.Join(found, ", "))
			}
		}
	}
}

func TestImpuritiesAreFound(t *testing.T) {
	for _, source := range []string{
		`import "sync"`, `import "github.com/libp2p/go-libp2p/core/host"`, `import clock "time"`,
		`func f() { go f() }`, `var c chan int`, `var x = <-ctx.Done()`, `var now = time.Now()`, `var x = rand.Int()`, `var x = limiter.Allow()`,
	} {
		if len(impurities(t, "made.go", "package p\n"+source)) == 0 {
			t.Errorf("%s passes", source)
		}
	}
}
