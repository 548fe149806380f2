package main

import (
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"strings"
)

const joinedTests = `package main

import (
	"os"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/hubtest"
%s)

func TestMain(m *testing.M) { os.Exit(hubtest.MainWithLeakCheck(m)) }

%s`

// writeOverlay returns the path of a file, in folder, for go test's -overlay.
func writeOverlay(folder string, joined []listedPackage) (string, error) {
	replace := map[string]string{}
	var imports, calls strings.Builder
	for _, p := range joined {
		fmt.Fprintf(&imports, "\t%s %q\n", p.Name, p.ImportPath+"/tests")
		for _, name := range p.XTestGoFiles {
			path := filepath.Join(p.Dir, name)
			// A name that still ended in _test.go could not be imported.
			replace[filepath.Join(p.Dir, "tests", name+".go")] = path
			if err := writeCalls(&calls, p.Name, path); err != nil {
				return "", err
			}
		}
	}

	source := filepath.Join(folder, "joined_test.go")
	if err := os.WriteFile(source, fmt.Appendf(nil, joinedTests, &imports, &calls), 0o600); err != nil {
		return "", err
	}
	replace[filepath.Join(home, "joined_test.go")] = source

	encoded, err := json.Marshal(map[string]any{"Replace": replace})
	if err != nil {
		return "", err
	}
	overlay := filepath.Join(folder, "overlay.json")
	return overlay, os.WriteFile(overlay, encoded, 0o600)
}

// writeCalls writes a function that calls each test and fuzz target in a file.
func writeCalls(to *strings.Builder, packageName, path string) error {
	file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
	if err != nil {
		return err
	}
	for _, declaration := range file.Decls {
		function, ok := declaration.(*ast.FuncDecl)
		if !ok || function.Recv != nil || function.Name.Name == "TestMain" {
			continue
		}
		name := function.Name.Name
		if rest, isTest := strings.CutPrefix(name, "Test"); isTest {
			fmt.Fprintf(to, "func Test_%s_%s(t *testing.T) { %[1]s.%[3]s(t) }\n", packageName, rest, name)
		}
		if rest, isFuzz := strings.CutPrefix(name, "Fuzz"); isFuzz {
			fmt.Fprintf(to, "func Fuzz_%s_%s(f *testing.F) { %[1]s.%[3]s(f) }\n", packageName, rest, name)
		}
	}
	return nil
}
