package e2e

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/base/sign"
)

// TestClients holds every client package to client/README.md.
func TestClients(t *testing.T) {
	t.Parallel()
	for language, programs := range map[string][]string{
		"go": {"go", "git"}, "typescript": {"node", "npm"}, "python": {"python3"}, "php": {"php", "composer"},
	} {
		t.Run(language, func(t *testing.T) {
			t.Parallel()
			Needs(t, programs...)
			folder, err := filepath.Abs("../../client/" + language)
			Must(t, err)
			if language != "go" {
				Must(t, runIn(folder, "make", "deps"))
			}
			hub := serve(t, NewDatabase(t), "--bulk-per-hour", "2")
			t.Run("scenarios", func(t *testing.T) { runScenarios(t, hub, folder) })
			for _, way := range []string{"package", "git"} {
				// Installing has nothing to do with the database, so once is enough.
				if !OnPostgres() {
					t.Run("example from "+way, func(t *testing.T) { runExample(t, hub, folder, way) })
				}
			}
		})
	}
}

func runIn(folder, program string, args ...string) error {
	cmd := exec.Command(program, args...)
	cmd.Dir = folder
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s %s: %w\n%s", program, args, err, output)
	}
	return nil
}

type step struct {
	As     string
	Faults []string
	Do     map[string]any
	Want   json.RawMessage
	// Sleeps bounds each wait, and Requests, unless it is 0, counts what reached the proxy.
	Sleeps      [][2]float64
	Requests    int
	RepeatEvent int `json:"repeat_event"`
}

func runScenarios(t *testing.T, hub *server, folder string) {
	var scenarios []struct {
		Name  string
		Steps []step
	}
	shared := filepath.Join(folder, "../conformance")
	text, err := os.ReadFile(shared + "/scenarios.json")
	Must(t, cmp.Or(err, json.Unmarshal(text, &scenarios)))
	ask, proxy := startDriver(t, folder), newProxy(t, hub.url)
	for _, scenario := range scenarios {
		t.Run(scenario.Name, func(t *testing.T) {
			s := hub.newShopFor(t)
			keys := map[string]string{"connector": s.Connector.Key, "storefront": s.Storefront.Key, "subscriber": s.Subscriber.Key, "owner": s.Owner.Key}
			for i, each := range scenario.Steps {
				if each.Do["op"] == "watch" && filepath.Base(folder) == "php" {
					continue
				}
				each.Do["url"], each.Do["key"] = proxy.url, cmp.Or(keys[each.As], "ik_live_wrong")
				if name, ok := each.Do["path"].(string); ok {
					each.Do["path"] = filepath.Join(shared, name)
				}
				if each.RepeatEvent > 0 {
					each.Do["events"] = slices.Repeat(each.Do["events"].([]any), each.RepeatEvent)
				}
				proxy.arm(each.Faults)
				answer := &Reply{T: t, Call: fmt.Sprint("step ", i), Status: 200, Body: ask(t, each.Do)}
				each.check(t, answer, proxy.count())
			}
		})
	}
}

func (s step) check(t *testing.T, answer *Reply, requests int) {
	var got struct{ Slept []float64 }
	Must(t, json.Unmarshal([]byte(answer.Want(string(s.Want)).Body), &got))
	if !slices.EqualFunc(got.Slept, s.Sleeps, func(slept float64, bounds [2]float64) bool { return bounds[0] <= slept && slept <= bounds[1] }) {
		t.Fatalf("%s: it slept %v, and should within %v", answer.Call, got.Slept, s.Sleeps)
	}
	if s.Requests > 0 {
		Equal(t, answer.Call+": the count of requests", requests, s.Requests)
	}
}

func startDriver(t *testing.T, folder string) (ask func(*testing.T, any) string) {
	cmd, errs := exec.Command(folder+"/conformance/run"), &Output{}
	cmd.Dir, cmd.Stderr, cmd.WaitDelay = folder, errs, time.Second
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	Must(t, cmp.Or(inErr, outErr, cmd.Start()))
	t.Cleanup(func() { _, _, _ = in.Close(), cmd.Process.Kill(), cmd.Wait() })
	answers := bufio.NewReader(out)
	return func(t *testing.T, step any) string {
		defer time.AfterFunc(3*time.Minute, func() { _ = out.Close() }).Stop()
		Must(t, json.NewEncoder(in).Encode(step))
		line, err := answers.ReadString('\n')
		if err != nil {
			t.Fatalf("the driver gave no answer: %v\n%s", err, errs)
		}
		return line
	}
}

func runExample(t *testing.T, hub *server, folder, way string) {
	empty := t.TempDir()
	err := runIn(folder, "conformance/install", empty, way)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == 3 && way == "git" {
		t.Log("the package manager cannot install a subfolder of a git repository")
		return
	}
	Must(t, err)
	if filepath.Base(folder) == "go" && way == "git" {
		Must(t, runIn(empty, "./jisr", "demo"))
	}

	s, port := hub.newShopFor(t), FreePort()
	endpoint := "http://127.0.0.1:" + port
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":"`+endpoint+`/"}`).OK()
	cmd := exec.Command(empty + "/run-example")
	cmd.Dir, cmd.Env = empty, append(os.Environ(), "JISR_URL="+hub.url, "JISR_KEY="+s.Connector.Key, "JISR_SECRET="+s.Secret, "PORT="+port)
	example := launch(t, cmd)
	Eventually(t, func() string {
		if problem := s.Owner.Post(s.Admin+"/integration/test", "").OK().At("error"); problem != nil {
			return fmt.Sprint(problem, "\n", example.output)
		}
		return ""
	})
	s.Storefront.Await("/api/products?sku=TEA-250", `{"products":[{}]}`)
	s.Owner.Await("/api/orders/"+s.Place("TEA-250", 1), `{"status":"preparing","external_order_id":"*"}`)
	id := s.Owner.Await(s.Admin+"/deliveries", `{"deliveries":[{"status":"delivered"}]}`).Text("deliveries.0.id")

	delivery, events := s.Owner.Get(s.Admin+"/deliveries/"+id), s.Owner.Get(s.Admin+"/events").Body
	post := func(body string) int {
		header := sign.Headers([]string{s.Secret}, delivery.Text("event_id"), time.Now(), []byte(delivery.Text("body")))
		return (&Client{T: t, URL: &endpoint, Header: header}).Send(http.MethodPost, "/", strings.NewReader(body)).Status
	}
	Equal(t, "a repeat and a forgery", []int{post(delivery.Text("body")), post(strings.Replace(delivery.Text("body"), `"qty":1`, `"qty":9`, 1))}, []int{200, 401})
	Equal(t, "the events after them", s.Owner.Get(s.Admin+"/events").Body, events)
}
