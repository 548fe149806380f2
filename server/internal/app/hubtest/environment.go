package hubtest

import (
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"strconv"
	"testing"
)

// Samples returns the folder of public catalog files, or skips the test. They are
// other people's data, and not in the repository.
func Samples(t testing.TB) string {
	folder := os.Getenv("JISR_TEST_CATALOGS")
	if folder == "" {
		t.Skip("JISR_TEST_CATALOGS is not set")
	}
	return folder
}

// Needs skips the test if a program is missing, or fails it where
// JISR_TEST_NO_SKIPS is set, as in CI.
func Needs(t testing.TB, programs ...string) {
	t.Helper()
	for _, program := range programs {
		_, err := exec.LookPath(program)
		if err != nil && skipsAllowed() {
			t.Skip(err)
		}
		Must(t, err)
	}
}

func skipsAllowed() bool { return os.Getenv("JISR_TEST_NO_SKIPS") == "" }

// Knob is a number that `make soak` raises.
func Knob(name string, usual int) int {
	given, err := strconv.Atoi(os.Getenv(name))
	if err != nil || given == 0 {
		return usual
	}
	return given
}

// Seeded returns the same numbers in every run, unless JISR_TEST_SEED is changed.
func Seeded(t *testing.T) *rand.Rand {
	seed := Knob("JISR_TEST_SEED", 1)
	t.Log("JISR_TEST_SEED is", seed)
	return rand.New(rand.NewPCG(uint64(seed), 0))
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
