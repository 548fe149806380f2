package hubtest

import (
	"cmp"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"
)

// Knob is a number that `make soak` raises.
func Knob(name string, usual int) int {
	given, _ := strconv.Atoi(os.Getenv(name))
	return cmp.Or(given, usual)
}

// Seeded returns the same numbers in every run, unless JISR_TEST_SEED is changed.
func Seeded(t *testing.T) *rand.Rand {
	seed := Knob("JISR_TEST_SEED", 1)
	t.Log("JISR_TEST_SEED is", seed)
	return rand.New(rand.NewPCG(uint64(seed), 0))
}
