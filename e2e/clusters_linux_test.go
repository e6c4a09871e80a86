//go:build e2e

package e2e

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// clusterScenario makes a shard take seconds, so that a kill after its first run finds it under way.
const clusterScenario = `
tree: {k: 32}
nodes: {full: 2}
network: {loss: 1%}
phases:
  - {name: honest}
  - {name: hide, attacks: [withhold]}`

// recipes is the text of docs/clusters.md, which the tests run as it stands.
type recipes struct {
	batchFile, submit, resubmit string
	parallel                    string
	merge, refusal              string
}

func readRecipes(t *testing.T) recipes {
	page := manualPage{text: readText(t, filepath.Join(repoRoot, "docs", "clusters.md"))}
	block := func(language, start string) string {
		for _, text := range page.blocks(language) {
			if text = strings.TrimPrefix(text, "$ "); strings.HasPrefix(text, start) {
				return text
			}
		}
		t.Fatalf("the page has no %s block that starts with %q", language, start)
		return ""
	}
	return recipes{
		batchFile: block("bash", "#!"),
		submit:    block("console", "sbatch sweep"),
		resubmit:  block("console", "sbatch --array"),
		parallel:  block("console", "parallel"),
		merge:     block("console", "pcmtnet sweep merge"),
		refusal:   block("text", ""),
	}
}

// site is a directory that all machines share, and one for the settings of their daemons.
type site struct {
	workplace
	recipes
	etc workplace
	env []string
}

func TestClusterRecipes(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("the daemons run in namespaces of their own, which need root")
	}
	alone := newSite(t)
	_, sweep, _ := strings.Cut(alone.batchFile, "exec ")
	sweep, _, _ = strings.Cut(sweep, "\\\n")
	alone.sh(sweep + "--out whole")

	t.Run("Slurm", func(t *testing.T) { cancelAndResumeOnSlurm(newSite(t), alone.path("whole")) })
	t.Run("parallel", func(t *testing.T) { killAndResumeOverSSH(newSite(t), alone.path("whole")) })
}

func cancelAndResumeOnSlurm(s *site, want string) {
	slurm := s.startSlurm()
	s.write("sweep.sbatch", []byte(s.batchFile))
	slurm(s.submit)
	// The node has room for two shards, so the others are still in the queue.
	s.awaitSavedRun(1)
	slurm("scancel 1_3 1_4; scancel 1_1")
	awaitQueue := func() {
		eventually(s.t, "the queue to empty", func() error {
			queue := slurm("squeue --noheader")
			return unless(queue == "", "%s", queue)
		})
	}
	awaitQueue()
	s.wantRefusal(s.refusal)

	slurm(s.resubmit)
	awaitQueue()
	wantOutput(s.t, s.sh("cat slurm-*_1.out"), "resuming after")
	s.wantMerged(want)
}

func killAndResumeOverSSH(s *site, want string) {
	s.setUpSSH("lab1", "lab2")
	first := s.isolate(s.parallel)
	s.awaitSavedRun(1)
	s.awaitSavedRun(2)
	first.kill()
	s.wantRefusal("0 of 4 shards finished; missing: 3-4; unfinished: 1-2\n")

	second := s.isolate(s.parallel)
	if err := second.cmd.Wait(); err != nil {
		s.t.Fatal(err)
	}
	if resumed := strings.Count(second.text(), "resuming after"); resumed != 2 {
		s.t.Errorf("%d shards resumed, want 2", resumed)
	}
	s.wantMerged(want)
}

func newSite(t *testing.T) *site {
	bin, err := binDir()
	if err != nil {
		t.Fatal(err)
	}
	s := &site{
		workplace: workplace{t: t, dir: filepath.Join(t.TempDir(), "my sweeps")},
		recipes:   readRecipes(t),
		etc:       workplace{t: t, dir: t.TempDir()},
	}
	s.env = []string{"PATH=" + bin + ":/usr/sbin:/usr/bin:/sbin:/bin", "HOME=" + s.etc.dir}
	if err := os.Mkdir(s.dir, 0o777); err != nil {
		t.Fatal(err)
	}
	s.write("my.yaml", []byte(clusterScenario))
	return s
}

func (s *site) sh(script string, env ...string) string {
	s.t.Helper()
	return shell(s.t, s.dir, script, append(env, s.env...)...)
}

// isolate starts a script with its own loopback, processes and /run. Nothing
// in there can be reached from outside, and killing the script kills all of it.
func (s *site) isolate(script string) *process {
	// The resolver wants an address besides 127.0.0.1 before it answers for IPv4.
	const setUp = `
		mount -t proc proc /proc
		mount -t tmpfs tmpfs /run
		mkdir /run/sshd
		ip link set lo up
		ip address add 127.0.0.2/8 dev lo
	`
	p := &process{cmd: exec.Command("sh", "-ec", setUp+script)}
	p.cmd.Dir = s.dir
	p.cmd.Env = s.env
	p.cmd.Stdout = p
	p.cmd.Stderr = p
	p.cmd.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:   syscall.CLONE_NEWNET | syscall.CLONE_NEWPID,
		Unshareflags: syscall.CLONE_NEWNS,
		Pdeathsig:    syscall.SIGKILL,
	}
	if err := p.cmd.Start(); err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() {
		p.kill()
		if s.t.Failed() {
			s.t.Log(p.text())
		}
	})
	return p
}

const slurmSettings = `
ClusterName=test
SlurmctldHost=localhost
SlurmUser=root
AuthInfo=socket=%[1]s/munge.socket
StateSaveLocation=/run/state
SlurmdSpoolDir=/run/spool
ProctrackType=proctrack/pgid
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost CPUs=4
PartitionName=all Nodes=localhost Default=YES
`

// startSlurm starts a cluster of one node, and returns a shell that reaches it.
func (s *site) startSlurm() (slurm func(script string) string) {
	s.need("munged", "slurmctld", "slurmd", "sbatch")
	s.etc.write("slurm.conf", fmt.Appendf(nil, slurmSettings, s.etc.dir))
	s.env = append(s.env, "SLURM_CONF="+s.etc.path("slurm.conf"))
	// Munge minds a socket in a private directory unless forced; here only root uses it.
	daemons := s.isolate(`
		mungekey --keyfile /run/munge.key
		munged --force --key-file /run/munge.key --socket ~/munge.socket \
			--pid-file /run/munge.pid --seed-file /run/munge.seed --log-file /run/munge.log
		mkdir /run/state /run/spool
		slurmctld -D &
		slurmd -D -N localhost &
		echo daemons started
		wait`)
	slurm = func(script string) string {
		s.t.Helper()
		return s.sh(fmt.Sprintf(`nsenter --net --target %d sh -ec "$SCRIPT"`, daemons.cmd.Process.Pid), "SCRIPT="+script)
	}
	eventually(s.t, "the daemons", func() error {
		return unless(strings.Contains(daemons.text(), "daemons started"), "they have not started")
	})
	eventually(s.t, "an idle node", func() error {
		state := slurm("sinfo --noheader --format %T || true")
		return unless(state == "idle\n", "%s", state)
	})
	return slurm
}

// setUpSSH gives each connection a real server of its own on a pipe, so that nothing listens.
func (s *site) setUpSSH(hosts ...string) {
	s.need("parallel", "ssh", "sshd")
	s.write("hosts", []byte(strings.Join(hosts, "\n")+"\n"))
	s.sh(`ssh-keygen -q -t ed25519 -N '' -f ~/key; echo "* $(cat ~/key.pub)" >~/known_hosts`)
	s.etc.write("sshd_config", fmt.Appendf(nil, `
HostKey %[1]s/key
AuthorizedKeysFile %[1]s/key.pub
StrictModes no
SetEnv %[2]s
`, s.etc.dir, strings.Join(s.env, " ")))
	s.etc.write("ssh_config", fmt.Appendf(nil, `
ProxyCommand /usr/sbin/sshd -i -f %[1]s/sshd_config
IdentityFile %[1]s/key
IdentitiesOnly yes
UserKnownHostsFile %[1]s/known_hosts
BatchMode yes
`, s.etc.dir))
	s.env = append(s.env, "PARALLEL_SSH=ssh -F "+s.etc.path("ssh_config"))
}

func (s *site) need(programs ...string) {
	for _, program := range programs {
		s.sh(fmt.Sprintf("command -v %[1]s || { echo '%[1]s is missing; .ci/run names the packages'; exit 1; }", program))
	}
}

func (s *site) awaitSavedRun(shard int) {
	s.t.Helper()
	eventually(s.t, fmt.Sprint("a run of shard ", shard), func() error {
		journal, err := os.ReadFile(s.path(fmt.Sprintf("parts/%d/.pcmtnet-journal", shard)))
		_, record, _ := bytes.Cut(journal, []byte(`{"type":"run"`))
		return unless(bytes.Contains(record, []byte("\n")), "none is saved: %v", err)
	})
}

func (s *site) wantRefusal(firstLine string) {
	s.t.Helper()
	output := s.sh("set +e\n" + s.merge + "echo status $?; test ! -e whole")
	if !strings.HasPrefix(output, firstLine) || !strings.HasSuffix(output, "status 2\n") {
		s.t.Fatalf("merging gave\n%swant status 2 and\n%s", output, firstLine)
	}
}

func (s *site) wantMerged(want string) {
	s.t.Helper()
	s.sh(s.merge+`diff -rq whole "$WANT"`, "WANT="+want)
}
