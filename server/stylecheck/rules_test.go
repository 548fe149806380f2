package main

import (
	"strings"
	"testing"
)

func TestEachHabitIsFoundAndPlainCodeIsNot(t *testing.T) {
	for statement, want := range map[string]string{
		`if err := f(); err != nil {}`:              "",
		`if value, ok := m[key]; ok { use(value) }`: "",
		`switch kind := f(); kind {}`:               "",
		`switch n := f(); { case n > 0: }`:          "",
		`a, b = b, a`:                               "",
		`name = cmp.Or(name, "none")`:               "",
		`if err == nil { return }`:                  "",

		`if close(done); newest == b {}`:        hiddenEffect,
		`if err = f(); err != nil {}`:           hiddenEffect,
		`if a {} else if log(); b {}`:           hiddenEffect,
		`if n := f(); other > 0 { use(n) }`:     hiddenEffect,
		`switch n++; { case n > 0: }`:           hiddenEffect,
		`return cmp.Or(err, next())`:            foldedErrors,
		`if err == nil { err = next() }`:        foldedErrors,
		`if err == nil && ok { n, err = f() }`:  foldedErrors,
		`began, id := time.Now(), requestID(r)`: packedCalls,
	} {
		findings, err := checkFile("x.go", "package x; func _() { "+statement+" }")
		if err != nil {
			t.Fatal(err)
		}
		_, got, _ := strings.Cut(strings.Join(findings, "\n"), ": ")
		if got != want {
			t.Errorf("%s: got %q, want %q", statement, got, want)
		}
	}
}
