//go:build linux

package main

import (
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"

	"github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// process is a server that the benchmark started. Its endpoint has the operator's token.
type process struct {
	endpoint
	cmd *exec.Cmd
}

func freeAddress() string {
	return "127.0.0.1:" + hubtest.FreePort()
}

// start runs a program, and waits until it answers at the address.
func (b *bench) start(address, program string, args ...string) *process {
	cmd := exec.Command(program, args...)
	cmd.Stderr = os.Stderr
	// The server dies with the benchmark, however that ends.
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	check(cmd.Start())

	p := &process{
		endpoint: endpoint{url: "http://" + address, key: adminToken},
		cmd:      cmd,
	}
	b.onClose(p.stop)
	await("the start", p.answers)
	return p
}

// answers takes any status, since the no-op server has no such route.
func (p *process) answers() bool {
	res, err := httpClient.Get(p.url + "/healthz")
	if err != nil {
		return false
	}
	return res.Body.Close() == nil
}

// stop may be called again on a process that has stopped.
func (p *process) stop() {
	_ = p.cmd.Process.Signal(syscall.SIGTERM)
	_ = p.cmd.Wait()
}

// memoryMB returns a line of the process's status, such as VmRSS, in megabytes.
func (p *process) memoryMB(name string) float64 {
	status := must(os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid)))
	_, afterName, _ := strings.Cut(string(status), name+":")
	kibibytes := must(strconv.ParseFloat(strings.Fields(afterName)[0], 64))
	return kibibytes * 1024 / 1e6
}
