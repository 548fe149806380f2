//go:build linux

package main

import (
	"database/sql"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

const adminToken = "op_bench_0123456789abcdef"

// hub is a running `jisr serve`, with no rate limits.
type hub struct {
	*process
	database    string
	diagnostics endpoint
}

func (b *bench) startHub(database string) *hub {
	address := freeAddress()
	diagnostics := freeAddress()
	started := b.start(address, *binary, "serve",
		"--listen", address,
		"--metrics-listen", diagnostics,
		"--db", database,
		"--admin-token", adminToken,
		"--allow-webhook-cidr", "127.0.0.1/32",
		"--events-per-minute", "0",
		"--bulk-per-hour", "0",
		"--log-level", "error",
	)
	return &hub{
		process:     started,
		database:    database,
		diagnostics: endpoint{url: "http://" + diagnostics},
	}
}

// signIn returns the operator's cookie for the dashboard.
func (h *hub) signIn() string {
	form := "do=sign-in&key=" + adminToken
	_, header := h.do("POST", signInPath, "application/x-www-form-urlencoded", []byte(form))
	cookie, _, _ := strings.Cut(header.Get("Set-Cookie"), ";")
	return cookie
}

// startProfile records the next few seconds, if profiles were asked for.
func (h *hub) startProfile(name string) (wait func()) {
	if *profiles == "" {
		return func() {}
	}

	var recording sync.WaitGroup
	recording.Go(func() {
		profile := h.diagnostics.get("/debug/pprof/profile?seconds=2")
		file := filepath.Join(*profiles, h.sqlDriver()+"-"+name+".pprof")
		check(os.WriteFile(file, profile, 0o644))
	})
	return recording.Wait
}

func (h *hub) sqlDriver() string {
	if strings.HasPrefix(h.database, "postgres:") {
		return "pgx"
	}
	return "sqlite"
}

// count asks the database itself what was done.
func (h *hub) count(query string) int64 {
	db := must(sql.Open(h.sqlDriver(), h.database))
	defer db.Close()

	var count int64
	check(db.QueryRow(query).Scan(&count))
	return count
}

// measureIngest returns the events a second that the clients achieve, and checks that each was applied.
func (h *hub) measureIngest(profileName string, clients, eventsPerCall int, send func()) float64 {
	const countApplied = "SELECT count(*) FROM changes WHERE topic = 'stock.changed'"
	before := h.count(countApplied)

	waitForProfile := h.startProfile(profileName)
	defer waitForProfile()
	sent := measureThroughput(clients, func(int64) { send() })

	expect("the changes made", h.count(countApplied)-before, sent.calls*int64(eventsPerCall))
	return sent.perSecond * float64(eventsPerCall)
}
