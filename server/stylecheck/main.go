// Command stylecheck finds the habits that no common linter does: effects hidden in
// conditions, errors folded together, and several calls packed into one assignment.
// Its arguments are Go files. Generated ones are passed over.
package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
)

func main() {
	clean := true
	for _, path := range os.Args[1:] {
		findings, err := checkFile(path, nil)
		if err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(2)
		}
		for _, finding := range findings {
			fmt.Println(finding)
			clean = false
		}
	}
	if !clean {
		os.Exit(1)
	}
}

// checkFile returns a line for each finding. If source is nil, the file is read from path.
func checkFile(path string, source any) ([]string, error) {
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, path, source, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	if ast.IsGenerated(file) {
		return nil, nil
	}
	var findings []string
	for node := range ast.Preorder(file) {
		if problem := problemOf(node); problem != "" {
			findings = append(findings, fmt.Sprintf("%s: %s", positions.Position(node.Pos()), problem))
		}
	}
	return findings, nil
}
