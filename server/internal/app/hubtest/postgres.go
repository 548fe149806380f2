package hubtest

import (
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// Postgres is a real server, in a temporary folder, on loopback.
type Postgres struct {
	URL string

	programFolder string
	dataFolder    string
	options       []string
	// owner is who it runs as, or nil for the present user.
	owner   *syscall.Credential
	running *exec.Cmd
}

// StartDisposablePostgres starts a server that nothing will restart, so it need not be able to recover.
func StartDisposablePostgres() (*Postgres, error) {
	return StartPostgres("fsync=off", "full_page_writes=off", "wal_level=minimal", "max_wal_senders=0")
}

// StartPostgres makes and starts a server with these settings.
// Where PostgreSQL is not installed, the error is exec.ErrNotFound.
func StartPostgres(settings ...string) (*Postgres, error) {
	initdb, err := findInitdb()
	if err != nil {
		return nil, err
	}
	dataFolder, err := os.MkdirTemp("", "jisr-postgres-")
	if err != nil {
		return nil, err
	}

	port := FreePort()
	p := &Postgres{
		URL:           "postgres://jisr@127.0.0.1:" + port + "/postgres?sslmode=disable",
		programFolder: filepath.Dir(initdb),
		dataFolder:    dataFolder,
		owner:         unprivilegedUser(),
	}
	// There are connections enough for the hubs of several packages at once.
	fixed := []string{"listen_addresses=127.0.0.1", "port=" + port, "unix_socket_directories=", "max_connections=500"}
	for _, setting := range slices.Concat(settings, fixed) {
		p.options = append(p.options, "-c", setting)
	}

	if err := p.initialize(); err != nil {
		p.Remove()
		return nil, err
	}
	if err := p.Start(); err != nil {
		p.Remove()
		return nil, err
	}
	return p, nil
}

func findInitdb() (string, error) {
	// Debian keeps the server's programs off the path.
	installed, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	if len(installed) > 0 {
		return exec.LookPath(installed[len(installed)-1])
	}
	return exec.LookPath("initdb")
}

// unprivilegedUser stands in for root, as whom PostgreSQL does not run. It returns nil for anyone else.
func unprivilegedUser() *syscall.Credential {
	if os.Getuid() != 0 {
		return nil
	}
	nobody, err := user.Lookup("nobody")
	if err != nil {
		return nil
	}
	id, _ := strconv.Atoi(nobody.Uid)
	return &syscall.Credential{Uid: uint32(id), Gid: uint32(id)}
}

func (p *Postgres) initialize() error {
	if p.owner != nil {
		_ = os.Chown(p.dataFolder, int(p.owner.Uid), int(p.owner.Gid)) // initdb says so if this failed.
	}
	initdb := p.command("initdb", "--username=jisr", "--auth=trust", "--encoding=UTF8", "--locale=C.UTF-8", "--no-sync")
	if output, err := initdb.CombinedOutput(); err != nil {
		return fmt.Errorf("initdb: %w\n%s", err, output)
	}
	return nil
}

func (p *Postgres) command(program string, args ...string) *exec.Cmd {
	args = append([]string{"-D", p.dataFolder}, args...)
	cmd := exec.Command(filepath.Join(p.programFolder, program), args...)
	cmd.Dir = p.dataFolder
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: p.owner}
	return cmd
}

// Start starts a stopped server, and waits until it answers.
func (p *Postgres) Start() error {
	log := &Output{}
	server := p.command("postgres", p.options...)
	server.Stderr = log
	if err := server.Start(); err != nil {
		return err
	}
	p.running = server

	deadline := time.Now().Add(patience)
	for !strings.Contains(log.String(), "ready to accept") {
		if time.Now().After(deadline) {
			return fmt.Errorf("postgres did not start:\n%s", log)
		}
		time.Sleep(10 * time.Millisecond)
	}
	return nil
}

// Crash stops the server at once, with no checkpoint.
func (p *Postgres) Crash() {
	if p.running == nil {
		return
	}
	_ = p.running.Process.Signal(syscall.SIGQUIT)
	_ = p.running.Wait()
	p.running = nil
}

// Remove stops the server and deletes its folder.
func (p *Postgres) Remove() {
	p.Crash()
	_ = os.RemoveAll(p.dataFolder)
}
