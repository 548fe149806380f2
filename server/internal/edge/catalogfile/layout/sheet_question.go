package layout

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
)

// Reason says why a table was refused with a question.
type Reason int

// The reasons.
const (
	// NoNameOrCode says that no column is known as the product's name or code.
	NoNameOrCode Reason = iota
	// SeveralPrices says that more than one column could be the price.
	SeveralPrices
	// UnknownPrice says that no column is known as the price, though some hold amounts.
	UnknownPrice
	// ForeignPrice says that the price's column names another currency than the shop's.
	ForeignPrice
	// SeveralStocks says that more than one column could be the stock.
	SeveralStocks
	// MissingColumn says that the file lacks a column that the map names.
	MissingColumn
	// NotCatalog says that the table looks like orders, invoices or customers.
	NotCatalog
	// OtherLayout says that the table does not have the layout that the uploader named.
	OtherLayout
)

// UnknownError is the cause of the fault for a table whose columns the hub cannot be sure of.
type UnknownError struct {
	Reason  Reason
	Columns []string
	// Details has each column, with samples and what it would be taken for.
	Details []*jisrv1.FileColumn
	// Candidates are the columns that the question is about. For MissingColumn, the file lacks them.
	Candidates []string
	// Suggested is a column map that answers the question, with the likeliest candidate.
	// Where none is likely, it has the Placeholder.
	Suggested map[string]string
}

func (*UnknownError) Error() string { return "unknown layout" }

var reasons = map[guess.Doubt]Reason{
	guess.NotCatalog:    NotCatalog,
	guess.NoNameOrCode:  NoNameOrCode,
	guess.NoMatchKey:    NoNameOrCode,
	guess.ForeignPrice:  ForeignPrice,
	guess.SeveralPrices: SeveralPrices,
	guess.UnknownPrice:  UnknownPrice,
	guess.SeveralStocks: SeveralStocks,
}

// question returns the fault for what must be asked of a reading, or nil.
func (r *reading) question() error {
	if r.asksAgain() {
		return r.refuse(MissingColumn, r.missing,
			fmt.Sprintf("The column map names %s, which the file does not have.", quoteColumns(r.missing)))
	}
	if r.Question == nil {
		return nil
	}

	candidates := r.namesAt(r.Question.Candidates)
	why := r.explain(quoteColumns(candidates))
	for _, note := range r.Notes {
		if note.Remark == guess.Scaled {
			_, message := r.wordNote(note)
			why += " " + message
		}
	}
	return r.refuse(reasons[r.Question.Doubt], candidates, why)
}

// explain puts the question into words. candidates may be "".
func (r *reading) explain(candidates string) string {
	couldBe := ""
	if candidates != "" {
		couldBe = " It could be " + candidates + "."
	}

	switch r.Question.Doubt {
	case guess.NotCatalog:
		return fmt.Sprintf("The file looks like an invoice, or a list of orders, sales or people, since it has %s. "+
			"A catalog has one row for each product. If this is one after all, its columns must be named.", candidates)
	case guess.NoMatchKey:
		return fmt.Sprintf("The shop matches products by '%s', and no column is known as that.%s",
			r.options.MatchKey, couldBe)
	case guess.ForeignPrice:
		return fmt.Sprintf("The prices in %s are not in the shop's currency, %s, and the hub converts none. "+
			"Add a column of prices in %[2]s, or import the file without prices.", candidates, r.options.Currency)
	case guess.SeveralPrices:
		return fmt.Sprintf("More than one column could be the price: %s.", candidates)
	case guess.UnknownPrice:
		return fmt.Sprintf("No column is known as the price.%s If there is none, give %q for it.",
			couldBe, NoSuchColumn)
	case guess.SeveralStocks:
		return fmt.Sprintf("More than one column could be the stock: %s.", candidates)
	default:
		return "No column is known as the product's name." + couldBe
	}
}

func (r *reading) refuse(reason Reason, candidates []string, why string) error {
	cause := &UnknownError{
		Reason:     reason,
		Columns:    r.names,
		Details:    r.details(),
		Candidates: candidates,
		Suggested:  r.suggestedMap(),
	}
	columns := quoteColumns(r.names)
	if r.isLettered {
		why = "The file seems to have no header, so its columns go by their letters. " + why
		columns = r.quoteWithSamples()
	}
	message := fmt.Sprintf("%s The file's columns are %s. Say which holds what with a column_map, such as %s.",
		why, columns, encodeMap(cause.Suggested))
	if slices.Contains(slices.Collect(maps.Values(cause.Suggested)), Placeholder) {
		message += " Put a column in the place of " + Placeholder + "."
	}
	return &fault.Error{Code: fault.Invalid, Cause: cause, Message: message}
}

// otherLayout refuses a file that does not have the layout that its uploader named.
func (s *Source) otherLayout() error {
	best, _, err := s.findSheet()
	if err != nil {
		return err
	}
	why := fmt.Sprintf("The file's layout is not %s. Upload it with no layout named.", enum.Name(s.options.Layout))
	if s.options.Merge {
		why += " A merge needs the match key, '" + s.options.MatchKey + "'."
	}
	return best.refuse(OtherLayout, nil, why)
}

const maxShownColumns = 60

func quoteColumns(names []string) string {
	var quoted []string
	for _, name := range names[:min(len(names), maxShownColumns)] {
		quoted = append(quoted, fault.Quote(name))
	}
	return strings.Join(quoted, ", ")
}

// encodeMap leaves & and < as they are, for a person to read.
func encodeMap(columns map[string]string) string {
	var encoded strings.Builder
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(columns) // Strings always encode.
	return strings.TrimSpace(encoded.String())
}

// details returns each column with its first values, and what it is taken for.
func (r *reading) details() []*jisrv1.FileColumn {
	columns := make([]*jisrv1.FileColumn, len(r.names))
	for i, name := range r.names {
		columns[i] = &jisrv1.FileColumn{Name: name, Samples: r.samples(i)}
	}
	for _, use := range slices.Backward(r.Uses) {
		// Beside a count, "in stock" is not what a map would name as the stock.
		if use.Role == guess.Availability && r.Has(guess.Stock) {
			columns[use.Column].Field = string(use.Role)
			continue
		}
		columns[use.Column].Field = keyOfRole(use.Role, r.options.Currency)
	}
	return columns
}

func (r *reading) samples(column int) []string {
	const (
		maxSamples = 3
		maxLength  = 60
	)
	var samples []string
	for _, row := range r.rows {
		sample := printable(row[column], maxLength)
		if sample != "" && !slices.Contains(samples, sample) {
			samples = append(samples, sample)
		}
		if len(samples) == maxSamples {
			break
		}
	}
	return samples
}
