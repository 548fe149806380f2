//go:build linux

package main

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const adminToken = "op_bench_0123456789abcdef"

var web = &http.Client{
	Transport:     &http.Transport{MaxIdleConnsPerHost: 2 * clients, DisableCompression: true},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	Timeout:       5 * time.Minute,
}

// endpoint is a server, and the key or cookie with which to call it.
type endpoint struct{ url, key, cookie string }

func (e endpoint) do(verb, path, kind string, body []byte) ([]byte, http.Header) {
	req := must(http.NewRequest(verb, e.url+path, bytes.NewReader(body)))
	req.Header = http.Header{"X-Api-Key": {e.key}, "Content-Type": {kind}}
	if e.cookie != "" {
		req.Header.Set("Cookie", e.cookie)
	}
	res, err := web.Do(req)
	check(err)
	defer res.Body.Close()
	reply := must(io.ReadAll(res.Body))
	if res.StatusCode/100 != 2 && path != "/sign-in" {
		panic(fmt.Sprintf("%s %s: %s %.300s", verb, path, res.Status, reply))
	}
	return reply, res.Header
}

func (e endpoint) call(verb, path, body string) (reply map[string]any) {
	text, _ := e.do(verb, path, "application/json", []byte(body))
	check(json.Unmarshal(text, &reply))
	return reply
}

type process struct {
	*endpoint
	cmd *exec.Cmd
	// database and diagnostics are a hub's.
	database, diagnostics string
}

func (b *bench) start(address, program string, args ...string) *process {
	p := &process{endpoint: &endpoint{url: "http://" + address, key: adminToken}, cmd: exec.Command(program, args...)}
	p.cmd.Stderr, p.cmd.SysProcAttr = os.Stderr, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	check(p.cmd.Start())
	b.cleanups = append(b.cleanups, p.stop)
	await("the start", func() bool {
		res, err := web.Get(p.url + "/healthz")
		return err == nil && res.Body.Close() == nil
	})
	return p
}

func (p *process) stop() { _, _ = p.cmd.Process.Signal(syscall.SIGTERM), p.cmd.Wait() }

func (b *bench) startHub(database string) *process {
	address, diagnostics := "127.0.0.1:"+hubtest.FreePort(), "127.0.0.1:"+hubtest.FreePort()
	p := b.start(address, *binary, "serve", "--listen", address, "--metrics-listen", diagnostics, "--db", database, "--admin-token", adminToken,
		"--allow-webhook-cidr", "127.0.0.1/32", "--events-per-minute", "0", "--bulk-per-hour", "0", "--log-level", "error")
	p.database, p.diagnostics = database, "http://"+diagnostics
	return p
}

// memory returns a line of the process's status, such as VmRSS, in megabytes.
func (p *process) memory(name string) (megabytes float64) {
	_, rest, _ := strings.Cut(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid)))), name+":")
	return must(strconv.ParseFloat(strings.Fields(rest)[0], 64)) * 1024 / 1e6
}

// profile records the next few seconds, if profiles were asked for.
func (p *process) profile(name string) (wait func()) {
	var recording sync.WaitGroup
	if *profiles != "" {
		recording.Go(func() {
			profile, _ := endpoint{url: p.diagnostics}.do("GET", "/debug/pprof/profile?seconds=2", "", nil)
			check(os.WriteFile(filepath.Join(*profiles, p.driver()+"-"+name+".pprof"), profile, 0o644))
		})
	}
	return recording.Wait
}

func (p *process) driver() string {
	if strings.HasPrefix(p.database, "postgres:") {
		return "pgx"
	}
	return "sqlite"
}

// count asks the database itself what was done.
func (p *process) count(rows string) (count int64) {
	db := must(sql.Open(p.driver(), p.database))
	defer db.Close()
	check(db.QueryRow("SELECT count(*) FROM " + rows).Scan(&count))
	return count
}

type tenant struct {
	key, admin                               string
	connector, storefront, subscriber, owner endpoint
}

func (p *process) newShop(outboundURL string) *tenant {
	key := p.call("POST", "/api/admin/shops", `{"name":"Bench"}`)["public_key"].(string)
	s := &tenant{key: key, admin: "/api/admin/shops/" + key}
	as := func(path, body string) endpoint {
		return endpoint{url: p.url, key: p.call("POST", s.admin+path, body)["api_key"].(string)}
	}
	s.connector = as("/integration", `{"outbound_url":"`+outboundURL+`"}`)
	for role, into := range map[string]*endpoint{"storefront": &s.storefront, "subscriber": &s.subscriber, "owner": &s.owner} {
		*into = as("/connections", `{"name":"Bench","role":"`+role+`"}`)
	}
	return s
}

// upload returns the seconds from sending a file to its batch being done, with all its rows counted under effect.
func (s *tenant) upload(file []byte, effect string) float64 {
	began := time.Now()
	batch := s.connector.call("POST", "/api/integration/bulk?format=csv", string(file))
	path := fmt.Sprint("/api/integration/bulk/", batch["batch_id"])
	await("the batch", func() bool {
		batch = s.connector.call("GET", path, "")
		return batch["finished_at"] != nil
	})
	took := time.Since(began).Seconds()
	expect(effect, batch[effect], any(float64(bytes.Count(file, []byte("\n"))-1)))
	return took
}
