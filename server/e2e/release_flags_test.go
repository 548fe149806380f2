package e2e

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestEveryReleasedCommandAndFlagIsStillThere(t *testing.T) {
	OnlyOnce(t)
	t.Parallel()
	keepsSurface(t, "flags", flagSurface(t))

	t.Run("a renamed flag is noticed", func(t *testing.T) {
		help := jisr(t, nil, "serve", "--help").OK().Body
		renamed := strings.Replace(help, "--keep-events=", "--remember-events=", 1)
		missesFromSurface(t, "flags", flagsIn("jisr serve", renamed), "jisr serve --keep-events")
	})
}

var (
	// A flag starts its line. One that another's text mentions may too, but far to the right.
	flagInHelp     = regexp.MustCompile(`(?m)^ {2,6}(?:(-\w), )?(--[\w-]+)(?:=("[^"]*"|[\d]\S*))?`)
	flagInUsage    = regexp.MustCompile(`--[\w-]+`)
	variableInHelp = regexp.MustCompile(`\$JISR_\w+`)
	commandInHelp  = regexp.MustCompile(`(?m)^  ([a-z][a-z-]*(?: [a-z][a-z-]*)*)  `)
)

// flagSurface lists a command and all under it, as --help shows them.
func flagSurface(t *testing.T, command ...string) []string {
	help := jisr(t, nil, slices.Concat(command, []string{"--help"})...).OK().Body
	lines := flagsIn(strings.Join(slices.Concat([]string{"jisr"}, command), " "), help)

	_, subcommands, _ := strings.Cut(help, "\nCommands:\n")
	for _, match := range commandInHelp.FindAllStringSubmatch(subcommands, -1) {
		lines = append(lines, flagSurface(t, strings.Fields(match[1])...)...)
	}
	return lines
}

func flagsIn(command, help string) []string {
	usage, _, _ := strings.Cut(help, "\n")
	lines := argumentCounts(command, usage)
	lines = append(lines, requires(command, flagInUsage.FindAllString(usage, -1)))

	for _, match := range flagInHelp.FindAllStringSubmatch(help, -1) {
		short, long, byDefault := match[1], match[2], match[3]
		lines = append(lines, command+" "+long)
		if short != "" {
			lines = append(lines, command+" "+short+" is "+long)
		}
		if byDefault != "" {
			lines = append(lines, command+" "+long+" is by default "+byDefault)
		}
	}
	for _, variable := range variableInHelp.FindAllString(help, -1) {
		lines = append(lines, command+" reads "+variable)
	}
	return lines
}

// argumentCounts lists how many arguments a usage line such as "<shop> [<id>]" allows.
func argumentCounts(command, usage string) []string {
	most := strings.Count(usage, "<")
	least := most - strings.Count(usage, "[<")

	var lines []string
	for count := least; count <= most; count++ {
		lines = append(lines, command+" takes arguments: "+strconv.Itoa(count))
	}
	return lines
}
