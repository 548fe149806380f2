package hubtest

import (
	"crypto/rand"
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// postgresURL names the server of the pass on PostgreSQL, and is "" in the pass on SQLite.
var postgresURL string

// OnPostgres reports whether this is the pass on PostgreSQL.
func OnPostgres() bool { return postgresURL != "" }

// OnlyOnPostgres leaves a test to that pass.
func OnlyOnPostgres(t testing.TB) {
	if !OnPostgres() {
		t.Skip("it runs in the pass on PostgreSQL")
	}
}

// Main runs a package's tests on SQLite, and then again on PostgreSQL: on the server
// that JISR_TEST_POSTGRES names, or else on one of its own. JISR_TEST_ENGINE picks one pass.
func Main(m *testing.M) int {
	flag.Parse()
	only := os.Getenv("JISR_TEST_ENGINE")
	if only != "postgres" {
		if code := m.Run(); code != 0 || only == "sqlite" {
			return code
		}
	}
	if postgresURL = os.Getenv("JISR_TEST_POSTGRES"); postgresURL == "" {
		// Nothing restarts this one, so it need not wait for the disk.
		server, err := StartPostgres("fsync=off")
		if err != nil {
			fmt.Println("Skipping the pass on PostgreSQL:", err)
			if !errors.Is(err, exec.ErrNotFound) || os.Getenv("JISR_TEST_NO_SKIPS") != "" {
				return 1
			}
			return 0
		}
		defer server.Remove()
		postgresURL = server.URL
	}
	fmt.Println("On PostgreSQL:")
	return m.Run()
}

// Postgres is a real server, in a temporary folder, on loopback.
type Postgres struct {
	URL string

	programs, folder string
	options          []string
	owner            *syscall.Credential
	running          *exec.Cmd
}

// StartPostgres makes and starts a server with these settings.
func StartPostgres(settings ...string) (*Postgres, error) {
	// Debian keeps the server's programs off the path.
	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	initdb, err := exec.LookPath(append([]string{"initdb"}, found...)[len(found)])
	if err != nil {
		return nil, err
	}
	p, port := &Postgres{programs: filepath.Dir(initdb)}, FreePort()
	if p.folder, err = os.MkdirTemp("", "jisr-postgres-"); err != nil {
		return nil, err
	}
	// PostgreSQL does not run as root.
	if nobody, err := user.Lookup("nobody"); err == nil && os.Getuid() == 0 {
		id, _ := strconv.Atoi(nobody.Uid)
		p.owner = &syscall.Credential{Uid: uint32(id), Gid: uint32(id)}
		_ = os.Chown(p.folder, id, id) // initdb says so if this failed.
	}
	p.URL = "postgres://jisr@127.0.0.1:" + port + "/postgres?sslmode=disable"
	for _, setting := range append(settings, "listen_addresses=127.0.0.1", "port="+port, "unix_socket_directories=", "max_connections=300") {
		p.options = append(p.options, "-c", setting)
	}
	if output, err := p.command("initdb", "--username=jisr", "--auth=trust", "--encoding=UTF8", "--locale=C.UTF-8", "--no-sync").CombinedOutput(); err != nil {
		p.Remove()
		return nil, fmt.Errorf("initdb: %w\n%s", err, output)
	}
	return p, p.Start()
}

func (p *Postgres) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(filepath.Join(p.programs, program), append([]string{"-D", p.folder}, args...)...)
	cmd.Dir, cmd.SysProcAttr = p.folder, &syscall.SysProcAttr{Credential: p.owner}
	return cmd
}

// Start starts a stopped server, and waits until it answers.
func (p *Postgres) Start() error {
	output := &Output{}
	p.running = p.command("postgres", p.options...)
	p.running.Stderr = output
	err := p.running.Start()
	for deadline := time.Now().Add(patience); err == nil && !strings.Contains(output.String(), "ready to accept"); <-time.After(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			return fmt.Errorf("postgres did not start:\n%s", output)
		}
	}
	return err
}

// Crash stops the server at once, with no checkpoint.
func (p *Postgres) Crash() {
	if p.running != nil {
		_, _, p.running = p.running.Process.Signal(syscall.SIGQUIT), p.running.Wait(), nil
	}
}

// Remove stops the server and deletes its folder.
func (p *Postgres) Remove() {
	p.Crash()
	_ = os.RemoveAll(p.folder)
}

// FreePort returns a loopback port that nothing has at the moment.
func FreePort() string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		panic(err)
	}
	defer listener.Close()
	return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
}

func newPostgresDatabase(t testing.TB) string {
	name := "jisr_test_" + strings.ToLower(rand.Text())
	run := func(statement string) {
		db, err := sql.Open("pgx", postgresURL)
		Must(t, err)
		defer db.Close()
		_, err = db.Exec(statement)
		Must(t, err)
	}
	run("CREATE DATABASE " + name)
	t.Cleanup(func() { run("DROP DATABASE " + name + " WITH (FORCE)") })
	address, err := url.Parse(postgresURL)
	Must(t, err)
	address.Path = name
	return address.String()
}
