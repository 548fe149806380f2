//go:build linux

package main

import (
	"fmt"
	"time"
)

// timeout is how long the benchmark waits for any one thing.
const timeout = 5 * time.Minute

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func expect[T comparable](what string, got, want T) {
	if got != want {
		panic(fmt.Sprintf("the work was not done: %s is %v, and should be %v", what, got, want))
	}
}

// await polls until done says so.
func await(what string, done func() bool) {
	deadline := time.Now().Add(timeout)
	for !done() {
		expect(what+" is in time", time.Now().Before(deadline), true)
		time.Sleep(10 * time.Millisecond)
	}
}
