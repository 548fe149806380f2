//go:build linux

package main

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"text/tabwriter"
)

// result is one line of the report.
type result struct {
	work     string
	unit     string
	figure   float64
	baseline float64
	target   target
}

// target bounds the ratio of a figure to its baseline.
type target struct {
	ratio     float64
	isMaximum bool
}

func atLeast(ratio float64) target {
	return target{ratio: ratio}
}

func atMost(ratio float64) target {
	return target{ratio: ratio, isMaximum: true}
}

func (t target) missedBy(ratio float64) bool {
	if t.isMaximum {
		return ratio > t.ratio
	}
	return ratio < t.ratio
}

func (t target) String() string {
	if t.isMaximum {
		return fmt.Sprintf("at most %.2f", t.ratio)
	}
	return fmt.Sprintf("at least %.2f", t.ratio)
}

// report prints a table of results for each part of the run.
type report struct {
	table *tabwriter.Writer
}

func newReport(out io.Writer) *report {
	return &report{table: tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)}
}

// heading prints the table so far, and begins another.
func (r *report) heading(title string) {
	check(r.flush())
	fmt.Fprintf(r.table, "\n%s\tFigure\tBaseline\tRatio\tTarget\n", title)
}

func (r *report) add(res result) {
	ratio := res.figure / res.baseline
	verdict := "met"
	if res.target.missedBy(ratio) {
		verdict = "MISSED"
	}

	figure := formatNumber(res.figure) + res.unit
	baseline := formatNumber(res.baseline) + res.unit
	fmt.Fprintf(r.table, "%s\t%s\t%s\t%.3f\t%s: %s\n", res.work, figure, baseline, ratio, res.target, verdict)
}

func (r *report) flush() error {
	return r.table.Flush()
}

// formatNumber gives a larger number fewer decimals: 3.58, 51.6, 3963.
func formatNumber(value float64) string {
	decimals := max(0, 2-int(math.Log10(value)))
	return strconv.FormatFloat(value, 'f', decimals, 64)
}
