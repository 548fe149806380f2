package e2e

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// plantedLoss renames one function in a client's source.
type plantedLoss struct {
	// sources are the folders that the listing reads.
	sources              []string
	file, name, lostLine string
}

var plantedLosses = map[string]plantedLoss{
	"go": {
		sources:  []string{"client/go", "gen"},
		file:     "client/go/money.go",
		name:     "ToFils",
		lostLine: "client/go: func ToFils(string) (int64, error)",
	},
	"typescript": {
		sources:  []string{"client/typescript/src"},
		file:     "client/typescript/src/client.ts",
		name:     "watchChanges",
		lostLine: "Client.watchChanges",
	},
	"python": {
		sources:  []string{"client/python/src"},
		file:     "client/python/src/jisr/_client.py",
		name:     "download_catalog",
		lostLine: "Client.download_catalog(self, to)",
	},
	"php": {
		sources:  []string{"client/php/src", "client/php/gen"},
		file:     "client/php/src/Client.php",
		name:     "waitForBatch",
		lostLine: `Jisr\Client::waitForBatch($batchId)`,
	},
}

// testReleasedFunctions checks that a client still has all that was released, and that a loss is noticed.
func testReleasedFunctions(t *testing.T, language string) {
	keepsSurface(t, language, clientSurface(t, language, checkout))

	loss := plantedLosses[language]
	damaged := t.TempDir()
	for _, folder := range loss.sources {
		Must(t, os.CopyFS(filepath.Join(damaged, folder), os.DirFS(filepath.Join(checkout, folder))))
	}
	path := filepath.Join(damaged, loss.file)
	source, err := os.ReadFile(path)
	Must(t, err)
	renamed := strings.ReplaceAll(string(source), loss.name+"(", "Renamed(")
	Must(t, os.WriteFile(path, []byte(renamed), 0o644))

	missesFromSurface(t, language, clientSurface(t, language, damaged), loss.lostLine)
}

// clientSurface lists what a program can call in one language's client, in the source at root.
func clientSurface(t *testing.T, language, root string) []string {
	if language == "go" {
		return goSurface(t, root)
	}
	folder, err := filepath.Abs(filepath.Join(root, "client", language))
	Must(t, err)

	lister := exec.Command(filepath.Join(checkout, "client", language, "conformance/surface"), folder)
	lister.Stderr = t.Output()
	output, err := lister.Output()
	Must(t, err)
	return linesOf(string(output))
}

// goSurface lists the helper layer's exported names with their types. Of generated code it lists
// only the functions, which say that each generator still runs: the rest follows from the protos.
func goSurface(t *testing.T, root string) []string {
	var lines []string
	for _, folder := range []string{"client/go", "gen/jisr/v1", "gen/jisr/v1/jisrv1connect"} {
		paths, err := filepath.Glob(filepath.Join(root, folder, "*.go"))
		Must(t, err)
		for _, path := range paths {
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
			Must(t, err)
			for _, line := range exportsOf(file) {
				if folder == "client/go" || strings.HasPrefix(line, "func ") {
					lines = append(lines, folder+": "+line)
				}
			}
		}
	}
	return lines
}

func exportsOf(file *ast.File) []string {
	var lines []string
	for _, declaration := range file.Decls {
		switch declaration := declaration.(type) {
		case *ast.FuncDecl:
			lines = append(lines, exportedFunction(declaration)...)
		case *ast.GenDecl:
			for _, spec := range declaration.Specs {
				lines = append(lines, exportedNames(spec)...)
			}
		}
	}
	return lines
}

func exportedFunction(function *ast.FuncDecl) []string {
	if !function.Name.IsExported() {
		return nil
	}
	signature := function.Name.Name + typesOf(function.Type.Params) + " " + typesOf(function.Type.Results)
	if function.Recv == nil {
		return []string{"func " + signature}
	}
	receiver := types.ExprString(function.Recv.List[0].Type)
	if !ast.IsExported(strings.TrimPrefix(receiver, "*")) {
		return nil
	}
	return []string{"method " + receiver + "." + signature}
}

// typesOf leaves out the names of parameters, which no caller depends on.
func typesOf(fields *ast.FieldList) string {
	if fields == nil {
		return "()"
	}
	var all []string
	for _, field := range fields.List {
		for range max(1, len(field.Names)) {
			all = append(all, types.ExprString(field.Type))
		}
	}
	return "(" + strings.Join(all, ", ") + ")"
}

func exportedNames(spec ast.Spec) []string {
	switch spec := spec.(type) {
	case *ast.ValueSpec:
		return exportedAmong(spec.Names, "value ", "")
	case *ast.TypeSpec:
		if !spec.Name.IsExported() {
			return nil
		}
		lines := []string{"type " + spec.Name.Name}
		if structure, ok := spec.Type.(*ast.StructType); ok {
			for _, field := range structure.Fields.List {
				kind := types.ExprString(field.Type)
				lines = append(lines, exportedAmong(field.Names, "field "+spec.Name.Name+".", " "+kind)...)
			}
		}
		return lines
	}
	return nil
}

func exportedAmong(names []*ast.Ident, before, after string) []string {
	var lines []string
	for _, name := range names {
		if name.IsExported() {
			lines = append(lines, before+name.Name+after)
		}
	}
	return lines
}
