// Command linkonce is go test, with most of the tests that start a hub in one binary. Each of
// those packages would link a whole hub of its own, which takes longer than most of their tests.
//
//	linkonce [go test's flags] -- packages
//
// Nothing is written to the source. An overlay shows each package's tests as an ordinary package,
// and adds a test here that calls them: core/order's TestRefunds runs as Test_order_Refunds.
package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
)

// home is the package that the joined tests are added to.
const home = "server/internal/app/hubtest/linkonce"

// joinable matches the packages whose tests start hubs, and read no file of their own folder.
var joinable = regexp.MustCompile(`/server/internal/(core/|edge/dialect/|edge/catalogfile(/export)?$|app/hub$)`)

// listedPackage is what go list says of a package.
type listedPackage struct {
	ImportPath   string
	Name         string
	Dir          string
	TestGoFiles  []string
	XTestGoFiles []string
}

func main() {
	args := os.Args[1:]
	divider := slices.Index(args, "--")
	if divider < 0 {
		fmt.Fprintln(os.Stderr, "usage, from the module's root: linkonce [go test's flags] -- packages")
		os.Exit(2)
	}
	if err := run(args[:divider], args[divider+1:]); err != nil {
		fmt.Fprintln(os.Stderr, "linkonce:", err)
		os.Exit(1)
	}
}

func run(flags, patterns []string) error {
	packages, err := list(patterns)
	if err != nil {
		return err
	}
	var joined []listedPackage
	targets := []string{"./" + home}
	for _, p := range packages {
		hasOnlyOuterTests := len(p.XTestGoFiles) > 0 && len(p.TestGoFiles) == 0
		if hasOnlyOuterTests && joinable.MatchString(p.ImportPath) {
			joined = append(joined, p)
		} else {
			targets = append(targets, p.ImportPath)
		}
	}

	folder, err := os.MkdirTemp("", "jisr-linkonce-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	overlay, err := writeOverlay(folder, joined)
	if err != nil {
		return err
	}

	test := exec.Command("go", slices.Concat([]string{"test", "-overlay", overlay}, flags, targets)...)
	test.Stdout = os.Stdout
	test.Stderr = os.Stderr
	return test.Run()
}

func list(patterns []string) ([]listedPackage, error) {
	cmd := exec.Command("go", append([]string{"list", "-json"}, patterns...)...)
	cmd.Stderr = os.Stderr
	output, err := cmd.Output()
	if err != nil {
		return nil, err
	}

	var packages []listedPackage
	decoder := json.NewDecoder(bytes.NewReader(output))
	for {
		var p listedPackage
		err := decoder.Decode(&p)
		if errors.Is(err, io.EOF) {
			return packages, nil
		}
		if err != nil {
			return nil, err
		}
		packages = append(packages, p)
	}
}
