// Package e2e tests the built binary, as its users run it.
package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	_ "github.com/jisr-hub/jisr/server/internal/app/cli" // So that a change to it outdates cached results.
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var binary string

func TestMain(m *testing.M) { os.Exit(buildAndRun(m)) }

func buildAndRun(m *testing.M) int {
	if binary = os.Getenv("JISR_TEST_BINARY"); binary != "" {
		return Main(m)
	}
	folder, err := os.MkdirTemp("", "jisr-e2e-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(folder)
	binary = filepath.Join(folder, "jisr")
	build := exec.Command("go", "build", "-o", binary, "../cmd/jisr")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, output))
	}
	return Main(m)
}

// command keeps the developer's own JISR_* variables away from the binary.
func command(t *testing.T, env []string, args ...string) *exec.Cmd {
	cmd := exec.Command(binary, args...)
	cmd.Dir = t.TempDir()
	cmd.Env = append(slices.DeleteFunc(os.Environ(), func(each string) bool { return strings.HasPrefix(each, "JISR_") }), env...)
	return cmd
}

// process is a command that stays up.
type process struct {
	t      *testing.T
	cmd    *exec.Cmd
	output *Output
	wait   func() error
}

func start(t *testing.T, env []string, args ...string) *process {
	return launch(t, command(t, env, args...))
}

func launch(t *testing.T, cmd *exec.Cmd) *process {
	p := &process{t: t, cmd: cmd, output: &Output{}}
	// A group of its own lets kill reach its children.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	p.cmd.Stdout, p.cmd.Stderr, p.wait = p.output, p.output, sync.OnceValue(p.cmd.Wait)
	Must(t, p.cmd.Start())
	t.Cleanup(p.kill)
	return p
}

// find waits for output that matches, and returns the pattern's group.
func (p *process) find(pattern string) (found string) {
	p.t.Helper()
	Eventually(p.t, func() string {
		match := regexp.MustCompile(pattern).FindStringSubmatch(p.output.String())
		if match == nil {
			return "no " + pattern + " in:\n" + p.output.String()
		}
		found = match[len(match)-1]
		return ""
	})
	return found
}

func (p *process) kill() {
	if p.cmd.ProcessState == nil {
		_ = syscall.Kill(-p.cmd.Process.Pid, syscall.SIGKILL)
	}
	_ = p.wait()
}

func (p *process) stop() {
	p.t.Helper()
	Must(p.t, p.cmd.Process.Signal(syscall.SIGTERM))
	Must(p.t, p.wait())
}

// server is `jisr serve` on a database that outlives it.
type server struct {
	*process
	url  string
	args []string
}

func serve(t *testing.T, db string, args ...string) *server {
	s := &server{process: &process{t: t}}
	s.args = append([]string{"serve", "--listen", "127.0.0.1:0", "--db", db, "--allow-webhook-cidr", "127.0.0.1/32"}, args...)
	s.restart()
	return s
}

func (s *server) restart() {
	s.process = start(s.t, []string{"JISR_ADMIN_TOKEN=" + AdminToken}, s.args...)
	s.url = s.find(`listening on (\S+)\n`)
}

func (s *server) newShop(settings string) *Shop {
	return NewShop(&Client{T: s.t, URL: &s.url, Key: AdminToken, Protocol: JSON, Strict: true}, settings)
}

func (s *server) newShopFor(t *testing.T) *Shop {
	return NewShop(&Client{T: t, URL: &s.url, Key: AdminToken, Protocol: JSON, Strict: true}, "")
}

// jisr runs a command to its end. The reply's body is its standard output, and
// its status is 200 plus 100 times the exit code.
func jisr(t *testing.T, env []string, args ...string) (reply *Reply, stderr string) {
	var out, errs strings.Builder
	cmd := command(t, env, args...)
	cmd.Stdout, cmd.Stderr = &out, &errs
	_ = cmd.Run()
	return &Reply{T: t, Call: fmt.Sprint(args, errs.String()), Status: 200 + 100*cmd.ProcessState.ExitCode(), Body: out.String()}, errs.String()
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Fatalf("no %q in:\n%s", part, text)
		}
	}
}
