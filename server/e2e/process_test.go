package e2e

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// command keeps the developer's own JISR_* variables away from the binary.
func command(t *testing.T, env []string, args ...string) *exec.Cmd {
	inherited := slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "JISR_")
	})

	cmd := exec.Command(binaryPath, args...)
	cmd.Dir = t.TempDir()
	cmd.Env = slices.Concat(inherited, env)
	return cmd
}

// result is how a command ended.
type result struct {
	// Reply has the standard output as its Body. Its checks, such as OK and Want, need an exit code of 0.
	*Reply
	exitCode int
	stderr   string
}

// jisr runs a command to its end.
func jisr(t *testing.T, env []string, args ...string) result {
	var stdout, stderr strings.Builder
	cmd := command(t, env, args...)
	cmd.Stdout = &stdout
	cmd.Stderr = &stderr
	_ = cmd.Run() // The exit code says whether it failed.

	exitCode := cmd.ProcessState.ExitCode()
	status := http.StatusOK
	if exitCode != 0 {
		status = http.StatusInternalServerError
	}
	return result{
		Reply: &Reply{
			T:      t,
			Call:   fmt.Sprintf("%v, with exit code %d: %s", args, exitCode, stderr.String()),
			Status: status,
			Body:   stdout.String(),
		},
		exitCode: exitCode,
		stderr:   stderr.String(),
	}
}

// contains checks that the text has every part.
func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Fatalf("no %q in:\n%s", part, text)
		}
	}
}

// process is a command that stays up, until the end of the test at the latest.
type process struct {
	t   *testing.T
	cmd *exec.Cmd
	// output has both standard output and standard error.
	output *Output
	// wait is cmd.Wait, but may be called again.
	wait func() error
}

// start runs a jisr command that stays up.
func start(t *testing.T, env []string, args ...string) *process {
	return startProcess(t, command(t, env, args...))
}

func startProcess(t *testing.T, cmd *exec.Cmd) *process {
	output := &Output{}
	cmd.Stdout = output
	cmd.Stderr = output
	// A group of its own lets kill reach its children.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	Must(t, cmd.Start())

	p := &process{t: t, cmd: cmd, output: output, wait: sync.OnceValue(cmd.Wait)}
	t.Cleanup(p.kill)
	return p
}

// awaitOutput waits for output that matches, and returns the pattern's last group.
func (p *process) awaitOutput(pattern string) string {
	p.t.Helper()
	wanted := regexp.MustCompile(pattern)

	var match []string
	Eventually(p.t, func() string {
		output := p.output.String()
		match = wanted.FindStringSubmatch(output)
		if match == nil {
			return "no " + pattern + " in:\n" + output
		}
		return ""
	})
	return match[len(match)-1]
}

// awaitURL waits until `jisr serve` says where it listens.
func (p *process) awaitURL() string {
	p.t.Helper()
	return p.awaitOutput(`listening on (\S+)\n`)
}

// kill ends the process as a crash would.
func (p *process) kill() {
	if p.cmd.ProcessState == nil {
		_ = syscall.Kill(-p.cmd.Process.Pid, syscall.SIGKILL) // A negative id names the group.
	}
	_ = p.wait()
}

// stop asks the process to end, and checks that it does so cleanly.
func (p *process) stop() {
	p.t.Helper()
	Must(p.t, p.cmd.Process.Signal(syscall.SIGTERM))
	Must(p.t, p.wait())
}
