package hubtest

import (
	"fmt"
	"testing"
	"time"
)

// patience is how long a test waits for something that should happen at once.
const patience = 60 * time.Second

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Equal ends the test unless two values print the same.
func Equal[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	gotText := fmt.Sprint(got)
	wantText := fmt.Sprint(want)
	if gotText != wantText {
		t.Fatalf("%s is %q, want %q", what, gotText, wantText)
	}
}

// Eventually polls for work that the hub does in the background. check returns
// what is still wrong, or "".
func Eventually(t testing.TB, check func() string) {
	t.Helper()
	const longestPause = 50 * time.Millisecond
	deadline := time.Now().Add(patience)
	pause := time.Millisecond
	for {
		wrong := check()
		if wrong == "" {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("still, after %s: %s", patience, wrong)
		}
		time.Sleep(pause)
		pause = min(2*pause, longestPause)
	}
}
