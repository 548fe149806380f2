package main

import (
	"go/ast"
	"go/token"
	"slices"
	"strings"
)

const (
	hiddenEffect = "a condition may start with a statement only to declare what it tests"
	foldedErrors = "check an error where it arises, and return early"
	packedCalls  = "assign the result of each call on a line of its own"
)

// problemOf returns what is wrong with a node, or "".
func problemOf(node ast.Node) string {
	switch node := node.(type) {
	case *ast.IfStmt:
		if !declaresWhatIsTested(node.Init, node.Cond) {
			return hiddenEffect
		}
		if continuesUnlessFailed(node) {
			return foldedErrors
		}
	case *ast.SwitchStmt:
		if !declaresWhatIsTested(node.Init, testsOf(node)...) {
			return hiddenEffect
		}
	case *ast.CallExpr:
		if isOr(node) && slices.ContainsFunc(node.Args, isError) {
			return foldedErrors
		}
	case *ast.AssignStmt:
		if len(node.Rhs) > 1 && slices.ContainsFunc(node.Rhs, hasCall) {
			return packedCalls
		}
	}
	return ""
}

func declaresWhatIsTested(statement ast.Stmt, tests ...ast.Expr) bool {
	if statement == nil {
		return true
	}
	assignment, ok := statement.(*ast.AssignStmt)
	if !ok || assignment.Tok != token.DEFINE {
		return false
	}
	for _, declared := range assignment.Lhs {
		name := declared.(*ast.Ident).Name
		if slices.ContainsFunc(tests, func(test ast.Expr) bool { return mentions(test, name) }) {
			return true
		}
	}
	return false
}

// testsOf returns a switch's tag, or its cases if it has none.
func testsOf(statement *ast.SwitchStmt) []ast.Expr {
	if statement.Tag != nil {
		return []ast.Expr{statement.Tag}
	}
	var tests []ast.Expr
	for _, clause := range statement.Body.List {
		tests = append(tests, clause.(*ast.CaseClause).List...)
	}
	return tests
}

// continuesUnlessFailed matches "if err == nil { err = next() }".
func continuesUnlessFailed(statement *ast.IfStmt) bool {
	test, ok := statement.Cond.(*ast.BinaryExpr)
	for ok && test.Op == token.LAND {
		test, ok = test.X.(*ast.BinaryExpr)
	}
	if !ok || test.Op != token.EQL || !isError(test.X) || !mentions(test.Y, "nil") {
		return false
	}
	return slices.ContainsFunc(statement.Body.List, func(inner ast.Stmt) bool {
		assignment, ok := inner.(*ast.AssignStmt)
		return ok && assignment.Tok == token.ASSIGN && slices.ContainsFunc(assignment.Lhs, isError)
	})
}

func isOr(call *ast.CallExpr) bool {
	selector, ok := call.Fun.(*ast.SelectorExpr)
	return ok && selector.Sel.Name == "Or" && mentions(selector.X, "cmp")
}

// isError goes by the name, since the check knows no types.
func isError(expression ast.Expr) bool {
	name, ok := expression.(*ast.Ident)
	return ok && (name.Name == "err" || strings.HasSuffix(name.Name, "Err"))
}

func mentions(expression ast.Expr, name string) bool {
	for node := range ast.Preorder(expression) {
		if ident, ok := node.(*ast.Ident); ok && ident.Name == name {
			return true
		}
	}
	return false
}

func hasCall(expression ast.Expr) bool {
	for node := range ast.Preorder(expression) {
		if _, ok := node.(*ast.CallExpr); ok {
			return true
		}
	}
	return false
}
