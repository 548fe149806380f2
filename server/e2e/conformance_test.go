package e2e

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// scenario is an entry of client/conformance/scenarios.json. It runs on a shop of its own.
type scenario struct {
	Name  string
	Steps []step
}

// step is one thing that a client is told to do.
type step struct {
	// As is the role whose key is used.
	As string
	// Faults are what the proxy does to the step's first requests.
	Faults []string
	// Do is the command for the driver.
	Do map[string]any
	// RepeatEvent, unless it is 0, is how many times the command's events are repeated.
	RepeatEvent int `json:"repeat_event"`

	// Want is a pattern for the driver's answer.
	Want json.RawMessage
	// Sleeps bounds each wait.
	Sleeps []sleepBounds
	// Requests, unless it is 0, counts what reached the proxy.
	Requests int
}

// sleepBounds are the shortest and the longest that a wait may be, as a JSON pair.
type sleepBounds [2]float64

func (b sleepBounds) allow(slept float64) bool {
	return b[0] <= slept && slept <= b[1]
}

// runScenarios has a client play every scenario against the hub, through a proxy that injects faults.
func runScenarios(t *testing.T, hub *server, client clientPackage) {
	sharedFolder := filepath.Join(client.folder, "../conformance")
	scenarios := readScenarios(t, sharedFolder+"/scenarios.json")
	driver := startDriver(t, client.folder)
	proxy := newProxy(t, hub.url)

	for _, scenario := range scenarios {
		t.Run(scenario.Name, func(t *testing.T) {
			s := hub.newShopFor(t)
			for i, step := range scenario.Steps {
				// The PHP client has no watch: its users poll.
				if step.Do["op"] == "watch" && client.language == "php" {
					continue
				}

				proxy.reset(step.Faults)
				command := step.command(proxy.url, keyOfRole(s, step.As), sharedFolder)
				answer := &Reply{
					T:      t,
					Call:   fmt.Sprint("step ", i),
					Status: http.StatusOK,
					Body:   driver.ask(t, command),
				}
				step.check(t, answer, proxy.requestCount())
			}
		})
	}
}

func readScenarios(t *testing.T, file string) []scenario {
	text, err := os.ReadFile(file)
	Must(t, err)

	var scenarios []scenario
	Must(t, json.Unmarshal(text, &scenarios))
	return scenarios
}

// keyOfRole returns a key that the hub does not know for anything but a role's name.
func keyOfRole(s *Shop, role string) string {
	switch role {
	case "connector":
		return s.Connector.Key
	case "storefront":
		return s.Storefront.Key
	case "subscriber":
		return s.Subscriber.Key
	case "owner":
		return s.Owner.Key
	default:
		return "ik_live_wrong"
	}
}

// command returns Do, with what the scenarios' file cannot say filled in.
func (s step) command(url, key, sharedFolder string) map[string]any {
	command := maps.Clone(s.Do)
	command["url"] = url
	command["key"] = key
	if name, ok := command["path"].(string); ok {
		command["path"] = filepath.Join(sharedFolder, name)
	}
	if s.RepeatEvent > 0 {
		command["events"] = slices.Repeat(command["events"].([]any), s.RepeatEvent)
	}
	return command
}

func (s step) check(t *testing.T, answer *Reply, requests int) {
	answer.Want(string(s.Want))

	var got struct{ Slept []float64 }
	Must(t, json.Unmarshal([]byte(answer.Body), &got))
	if !slices.EqualFunc(s.Sleeps, got.Slept, sleepBounds.allow) {
		t.Fatalf("%s: it slept %v, and should within %v", answer.Call, got.Slept, s.Sleeps)
	}

	if s.Requests > 0 {
		Equal(t, answer.Call+": the count of requests", requests, s.Requests)
	}
}

// driver is a client's conformance/run, which answers each line of JSON with another.
type driver struct {
	stdin   io.Writer
	stdout  io.Closer
	answers *bufio.Reader
	stderr  *Output
}

func startDriver(t *testing.T, folder string) *driver {
	stderr := &Output{}
	cmd := exec.Command(folder + "/conformance/run")
	cmd.Dir = folder
	cmd.Stderr = stderr
	cmd.WaitDelay = time.Second

	stdin, err := cmd.StdinPipe()
	Must(t, err)
	stdout, err := cmd.StdoutPipe()
	Must(t, err)

	Must(t, cmd.Start())
	t.Cleanup(func() {
		_ = stdin.Close()
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	return &driver{stdin: stdin, stdout: stdout, answers: bufio.NewReader(stdout), stderr: stderr}
}

func (d *driver) ask(t *testing.T, command map[string]any) string {
	// Closing the pipe ends the read from a driver that hangs.
	timeout := time.AfterFunc(3*time.Minute, func() { _ = d.stdout.Close() })
	defer timeout.Stop()

	Must(t, json.NewEncoder(d.stdin).Encode(command))
	answer, err := d.answers.ReadString('\n')
	if err != nil {
		t.Fatalf("the driver gave no answer: %v\n%s", err, d.stderr)
	}
	return answer
}
