package e2e

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/base/sign"
)

// exitCannotInstall is how conformance/install says that its package manager cannot install from git.
const exitCannotInstall = 3

// clientPackage is one language's client, in client/.
type clientPackage struct {
	language string
	folder   string
}

// TestClients holds every client package to client/README.md.
func TestClients(t *testing.T) {
	t.Parallel()
	suites := []struct {
		language string
		programs []string
	}{
		{language: "go", programs: []string{"go", "git"}},
		{language: "typescript", programs: []string{"node", "npm"}},
		{language: "python", programs: []string{"python3"}},
		{language: "php", programs: []string{"php", "composer"}},
	}
	for _, suite := range suites {
		t.Run(suite.language, func(t *testing.T) {
			t.Parallel()
			Needs(t, suite.programs...)
			testClient(t, suite.language)
		})
	}
}

func testClient(t *testing.T, language string) {
	folder, err := filepath.Abs("../../client/" + language)
	Must(t, err)
	if language != "go" {
		Must(t, runIn(folder, "make", "deps"))
	}
	client := clientPackage{language: language, folder: folder}
	hub := serve(t, NewDatabase(t), "--bulk-per-hour", "2")

	t.Run("scenarios", func(t *testing.T) { runScenarios(t, hub, client) })

	// The rest has nothing to do with the engine. In the first pass it fills the wait for leases.
	t.Run("released functions", func(t *testing.T) {
		OnlyOnce(t)
		t.Parallel()
		testReleasedFunctions(t, language)
	})
	for _, source := range []string{"package", "git"} {
		t.Run("example from "+source, func(t *testing.T) {
			OnlyOnce(t)
			t.Parallel()
			testExample(t, hub, client, source)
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

// testExample installs the client in an empty folder, and runs its example as a shop's connector.
func testExample(t *testing.T, hub *server, client clientPackage, source string) {
	project := t.TempDir()
	err := runIn(client.folder, "conformance/install", project, source)
	exit, exited := errors.AsType[*exec.ExitError](err)
	if source == "git" && exited && exit.ExitCode() == exitCannotInstall {
		t.Log("the package manager cannot install a subfolder of a git repository")
		return
	}
	Must(t, err)

	// From git, Go installs the hub as well.
	if client.language == "go" && source == "git" {
		Must(t, runIn(project, "./jisr", "demo"))
	}

	s := hub.newShopFor(t)
	exampleURL := startExample(t, hub, s, project)
	s.Storefront.Await("/api/products?sku=TEA-250", `{"products":[{}]}`)
	ref := s.Place("TEA-250", 1)
	s.Owner.Await("/api/orders/"+ref, `{"status":"preparing","external_order_id":"*"}`)

	checkRepeatAndForgery(t, s, exampleURL)
}

// startExample returns the example's URL, once the hub can deliver to it.
func startExample(t *testing.T, hub *server, s *Shop, project string) string {
	port := FreePort()
	url := "http://127.0.0.1:" + port
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":"`+url+`/"}`).OK()

	cmd := exec.Command(project + "/run-example")
	cmd.Dir = project
	cmd.Env = append(os.Environ(),
		"JISR_URL="+hub.url,
		"JISR_KEY="+s.Connector.Key,
		"JISR_SECRET="+s.Secret,
		"PORT="+port,
	)
	example := startProcess(t, cmd)

	Eventually(t, func() string {
		tested := s.Owner.Post(s.Admin+"/integration/test", "").OK()
		if problem := tested.At("error"); problem != nil {
			return fmt.Sprint(problem, "\n", example.output)
		}
		return ""
	})
	return url
}

// checkRepeatAndForgery sends the example the shop's one delivery again, as it was and then altered.
// The first is acknowledged, the second is refused, and neither causes an event.
func checkRepeatAndForgery(t *testing.T, s *Shop, exampleURL string) {
	deliveries := s.Owner.Await(s.Admin+"/deliveries", `{"deliveries":[{"status":"delivered"}]}`)
	delivery := s.Owner.Get(s.Admin + "/deliveries/" + deliveries.Text("deliveries.0.id"))
	eventsBefore := s.Owner.Get(s.Admin + "/events").Body

	genuine := delivery.Text("body")
	forged := strings.Replace(genuine, `"qty":1`, `"qty":9`, 1)
	post := func(body string) *Reply {
		signed := sign.Headers([]string{s.Secret}, delivery.Text("event_id"), time.Now(), []byte(genuine))
		example := &Client{T: t, URL: &exampleURL, Header: signed}
		return example.Send(http.MethodPost, "/", strings.NewReader(body))
	}

	Equal(t, "the status of a repeat", post(genuine).Status, 200)
	Equal(t, "the status of a forgery", post(forged).Status, 401)
	Equal(t, "the events after them", s.Owner.Get(s.Admin+"/events").Body, eventsBefore)
}
