//go:build e2e

package e2e

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"maps"
	"net"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/report"
)

func uniqueName() string { return "pcmtnet-e2e-" + strings.ToLower(rand.Text()[:8]) }

// inRepo runs a command in the repository, and returns both its outputs.
func inRepo(env []string, name string, args ...string) (string, error) {
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Env = repoRoot, append(os.Environ(), env...)
	out, err := cmd.CombinedOutput()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s", cmd, err, out)
	}
	return strings.TrimSpace(string(out)), err
}

func compose(env []string, args ...string) (string, error) {
	if _, err := exec.LookPath("docker-compose"); err != nil {
		return inRepo(env, "docker", append([]string{"compose"}, args...)...)
	}
	return inRepo(env, "docker-compose", args...)
}

func docker(t *testing.T, args ...string) string {
	t.Helper()
	out, err := inRepo(nil, "docker", args...)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

// sharedImage is built once, by the compose file itself. PCMTNET_IMAGE names one that exists already.
var sharedImage = sync.OnceValues(func() (string, error) {
	if image := os.Getenv("PCMTNET_IMAGE"); image != "" {
		return image, nil
	}
	builder := os.Getenv("GO_IMAGE")
	if builder == "" {
		out, err := inRepo(nil, "scripts/local-go-image")
		if err != nil {
			return "", err
		}
		builder = out[strings.LastIndex(out, "\n")+1:]
	}
	image := uniqueName()
	onExit(func() { _, _ = inRepo(nil, "docker", "rmi", image) })
	out, err := compose([]string{"GO_IMAGE=" + builder, "PCMTNET_IMAGE=" + image, "SCENARIO=", "COMPOSE_FILE=docker-compose.yml"}, "build", "--force-rm")
	if stage := buildStage.FindStringSubmatch(out); stage != nil {
		onExit(func() { _, _ = inRepo(nil, "docker", "rmi", stage[1]) })
	}
	return image, err
})

// buildStage finds the nameless image that Docker's classic builder leaves of the first stage.
var buildStage = regexp.MustCompile(`---> (\w+)\nStep \S+ : FROM scratch`)

// testnet is one compose project.
type testnet struct {
	name, url string
	env       []string
}

func newTestnet(t *testing.T, scenario string) *testnet {
	t.Helper()
	image, err := sharedImage()
	if err != nil {
		t.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	n := &testnet{name: uniqueName(), url: "http://" + listener.Addr().String()}
	n.env = []string{
		"COMPOSE_FILE=docker-compose.yml", "COMPOSE_PROJECT_NAME=" + n.name, "COMPOSE_HTTP_TIMEOUT=300",
		"PCMTNET_IMAGE=" + image, "SCENARIO=" + scenario, fmt.Sprint("PCMTNET_PORT=", listener.Addr().(*net.TCPAddr).Port),
	}
	t.Cleanup(func() { n.tearDown(t) })
	return n
}

func (n *testnet) compose(t *testing.T, args ...string) string {
	t.Helper()
	out, err := compose(n.env, args...)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func (n *testnet) label() string { return "label=com.docker.compose.project=" + n.name }

// tearDown also checks that down -v leaves nothing.
func (n *testnet) tearDown(t *testing.T) {
	if t.Failed() {
		logs, _ := compose(n.env, "logs", "--no-color", "--tail=8")
		t.Log(logs)
	}
	var volumes []string
	if ids := strings.Fields(docker(t, "ps", "-aq", "--filter", n.label())); len(ids) > 0 {
		volumes = strings.Fields(docker(t, append([]string{"inspect", "--format", "{{range .Mounts}}{{.Name}} {{end}}"}, ids...)...))
	}
	// Docker 20.10 can miscount a network's endpoints when many containers stop at once, and then never removes it.
	for id := range strings.FieldsSeq(docker(t, "ps", "-q", "--filter", n.label())) {
		docker(t, "stop", id)
	}
	n.compose(t, "down", "-v")
	left := strings.Fields(docker(t, "ps", "-aq", "--filter", n.label()) + " " + docker(t, "network", "ls", "-q", "--filter", n.label()))
	for volume := range strings.FieldsSeq(docker(t, "volume", "ls", "-q")) {
		if slices.Contains(volumes, volume) || strings.HasPrefix(volume, n.name) {
			left = append(left, volume)
		}
	}
	if len(left) > 0 {
		t.Errorf("down -v left %v", left)
	}
}

// containers lists the running containers of a service.
func (n *testnet) containers(t *testing.T, service string) []string {
	t.Helper()
	return strings.Fields(docker(t, "ps", "-q", "--filter", n.label(), "--filter", "label=com.docker.compose.service="+service))
}

var namePattern = regexp.MustCompile(`"name": "((?:light|full)-\w+)"`)

// nodeName is what the observer calls the node in a container.
func nodeName(t *testing.T, container string) string {
	t.Helper()
	names := namePattern.FindAllStringSubmatch(docker(t, "logs", container), -1)
	if len(names) == 0 {
		t.Fatalf("%s has logged no name", container)
	}
	return names[len(names)-1][1]
}

func (n *testnet) awaitUp(t *testing.T, full, light int) {
	t.Helper()
	n.awaitRoles(t, map[report.Role]int{report.Producer: 1, report.FullNode: full, report.LightNode: light})
}

// awaitRoles waits until the observer knows of just these nodes, and all are up.
func (n *testnet) awaitRoles(t *testing.T, want map[report.Role]int) {
	t.Helper()
	awaitAnswer(t, n.url+"/api/nodes", "the nodes to be up", func(nodes []collector.NodeState) error {
		known := map[report.Role]int{}
		for _, node := range nodes {
			if known[node.Role]++; !node.Up {
				return fmt.Errorf("%s is down", node.Name)
			}
		}
		return unless(maps.Equal(known, want), "there are %v", known)
	})
}

// produced counts the producer's blocks.
func (n *testnet) produced(t *testing.T) int {
	t.Helper()
	return strings.Count(docker(t, "logs", n.containers(t, "producer")[0]), "\tblock\t")
}

func (n *testnet) blocks(t *testing.T) []collector.Point {
	t.Helper()
	return awaitAnswer(t, n.url+"/api/blocks", "the blocks", func([]collector.Point) error { return nil })
}

type step struct {
	name string
	run  func(*testing.T)
}

// runSteps stops at the first that fails.
func runSteps(t *testing.T, steps ...step) {
	for _, s := range steps {
		if !t.Run(s.name, s.run) {
			return
		}
	}
}

func (n *testnet) awaitDown(t *testing.T, name string) {
	t.Helper()
	awaitAnswer(t, n.url+"/api/nodes", name+" to be down", func(nodes []collector.NodeState) error {
		return unless(slices.ContainsFunc(nodes, func(s collector.NodeState) bool { return s.Name == name && !s.Up }), "it is up")
	})
}

// container has the fields of docker inspect that the tests read.
type container struct {
	Config struct {
		User   string
		Labels map[string]string
	}
	State struct {
		Health struct{ Status string }
	}
	HostConfig struct {
		PortBindings map[string][]struct{ HostIP string }
	}
	Mounts []struct {
		Type, Source, Destination string
		RW                        bool
	}
}

func (c container) service() string { return c.Config.Labels["com.docker.compose.service"] }

func (n *testnet) inspect(t *testing.T) (containers []container) {
	t.Helper()
	ids := strings.Fields(docker(t, "ps", "-aq", "--filter", n.label()))
	if err := json.Unmarshal([]byte(docker(t, append([]string{"inspect"}, ids...)...)), &containers); err != nil {
		t.Fatal(err)
	}
	return containers
}
