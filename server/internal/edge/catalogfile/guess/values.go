package guess

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/jisr-hub/jisr/server/internal/base/fold"
)

// Saying is a list of the vocabulary's values.
type Saying string

// What a cell can say.
const (
	Yes            Saying = "yes"
	No             Saying = "no"
	InStock        Saying = "in stock"
	SoldOut        Saying = "sold out"
	Unlimited      Saying = "unlimited"
	nothing        Saying = "nothing"
	OpenPrice      Saying = "open price"
	PlainVariation Saying = "plain variation"
	Pieces         Saying = "pieces"
	Total          Saying = "total"
	Place          Saying = "place"
	kind           Saying = "kind"
)

// maxSayingBytes is past every listed value.
const maxSayingBytes = 48

// Says reports whether a cell is one of the values of these lists.
func Says(text string, sayings ...Saying) bool {
	if len(text) > maxSayingBytes {
		return false
	}
	key := valueKey(text)
	return slices.ContainsFunc(sayings, func(saying Saying) bool { return known().values[saying][key] })
}

// IsBlank reports a cell that is empty, or says that it is, as "-" and "n/a" do.
func IsBlank(text string) bool {
	// Most cells are spared the folding.
	const maxBytes = 16
	return text == "" || len(text) <= maxBytes && !strings.ContainsFunc(text, unicode.IsDigit) && Says(text, nothing)
}

// valueKey keeps what folding would lose: a sign by itself, and the minus of -1.
func valueKey(text string) string {
	folded := fold.Text(strings.TrimSuffix(text, ".0"))
	if folded == "" || strings.HasPrefix(text, "-") {
		return text
	}
	return strings.ReplaceAll(folded, " ", "")
}

func (c *column) collect(rows [][]string) {
	c.values = make([]string, len(rows))
	for i, row := range rows {
		if c.index >= len(row) || IsBlank(row[c.index]) {
			continue
		}
		c.values[i] = row[c.index]
		c.filled = append(c.filled, row[c.index])
	}
}

// mostly reports whether more than half of the column's values match. An empty column does not.
func (c *column) mostly(matches func(string) bool) bool {
	count := 0
	for _, value := range c.filled {
		if matches(value) {
			count++
		}
	}
	return count*2 > len(c.filled)
}

func (c *column) mostlySays(sayings ...Saying) bool {
	return c.mostly(func(value string) bool { return Says(value, sayings...) })
}

// isDistinct reports whether at least four values in five differ.
func (c *column) isDistinct() bool {
	return c.countDistinct()*5 >= len(c.filled)*4
}

func (c *column) countDistinct() int {
	seen := map[string]bool{}
	for _, value := range c.filled {
		seen[value] = true
	}
	return len(seen)
}

// checkValues corrects or drops a meaning that the values contradict.
func (c *column) checkValues() {
	if len(c.filled) == 0 {
		return
	}
	switch c.role {
	case Stock, Availability, Active:
		c.checkStockOrFlag()
	case TrackStock, Backorder, Hidden:
		c.dropUnless(c.mostlySays(Yes, No))
	case Title:
		c.checkTitle()
	case Category, Paths, department, subcategory:
		// Numbers are another system's ids.
		c.dropUnless(c.mostly(hasLetter) && (c.rank < lastRank || !c.mostlySays(kind)))
	case Brand, Desc:
		c.dropUnless(c.mostly(hasLetter))
	case Images:
		c.dropUnless(c.mostly(isAddress))
	case Barcode:
		c.dropUnless(!c.mostlySays(Yes, No))
	case anyDiscount:
		if c.mostly(func(value string) bool { return strings.ContainsAny(value, "%٪") }) {
			c.role = DiscountPercent
		}
	case rowNumber:
		if c.isDistinct() && c.mostly(IsCode) && !c.mostly(isSmallNumber) {
			c.entry = entry{role: SKU, rank: lastRank}
		}
	case unknown:
		if c.mostly(imageAddress.MatchString) {
			c.entry = entry{role: Images, rank: lastRank}
		}
	}
}

// lastRank is that of the names that say least.
const lastRank = 3

func (c *column) dropUnless(fits bool) {
	if !fits {
		c.role = unused
	}
}

// checkStockOrFlag tells 12 from "in stock" and from "yes", which all stand under names such as "Available".
func (c *column) checkStockOrFlag() {
	isFlag := !slices.ContainsFunc(c.filled, func(value string) bool { return !Says(value, Yes, No) })
	hasCounts := slices.ContainsFunc(c.filled, isCount)
	switch {
	case c.role == Active && c.mostlySays(Yes, No):
	case c.role == Active && c.mostlySays(InStock, SoldOut):
		c.role = Availability
	case c.role == Active:
		c.role = unused
	case c.role == Availability && isFlag:
	case c.mostly(measure.MatchString):
		// "500 g" is what a pack holds.
		c.role = Attribute
	case hasCounts && c.role == Availability:
		c.entry = entry{role: Stock, rank: 2}
	case hasCounts || c.mostlySays(Unlimited):
		c.role = Stock
	case c.mostlySays(InStock, SoldOut, Yes, No):
		c.role = Availability
	case c.role == Availability || c.rank > 1:
		c.role = unused
	}
}

// checkTitle knows that "Item" is as often the code as the name.
func (c *column) checkTitle() {
	if c.rank == 1 || !c.mostly(IsCode) {
		return
	}
	if c.mostly(isSmallNumber) && c.countsRows() {
		c.role = rowNumber
		return
	}
	c.entry = entry{role: SKU, rank: lastRank}
}

// countsRows reports values that mostly go up by one.
func (c *column) countsRows() bool {
	steps := 0
	for i := 1; i < len(c.filled); i++ {
		before, _ := amountOf(c.filled[i-1])
		if now, ok := amountOf(c.filled[i]); ok && now == before+1 {
			steps++
		}
	}
	return c.filled[0] == "1" && steps*2 >= len(c.filled)-1
}

var (
	amount       = regexp.MustCompile(`^([^\d]{0,8}?)(-?\d[\d.,' ]*)([^\d]{0,16})$`)
	measure      = regexp.MustCompile(`(?i)\d ?(g|gms?|gr|mg|ml|cl|l|ltr|oz|kg|غم?|جم|غرام|جرام|مل|لتر|كغم?|كيلو)$`)
	imageAddress = regexp.MustCompile(`(?i)^https?://\S+\.(jpe?g|png|webp|gif|avif)(\?\S*)?$`)
	plainMarks   = strings.NewReplacer("٫", ".", "٬", "", "،", ",")
	ungrouped    = strings.NewReplacer(" ", "", "'", "")
)

// Number is a cell that holds one number.
type Number struct {
	// Digits has the marks as they were typed. Unit is what stood before or after them.
	Digits, Unit string
}

// SplitNumber parts "JD 1,250" into its digits and its unit. It is not ok for any other kind of text.
func SplitNumber(text string) (Number, bool) {
	match := amount.FindStringSubmatch(strings.Map(fold.Digit, plainMarks.Replace(text)))
	if match == nil {
		return Number{}, false
	}
	return Number{Digits: strings.TrimSpace(match[2]), Unit: strings.TrimSpace(match[1] + match[3])}, true
}

// amountOf reads a number well enough to compare it with another of its row. No price is read with it.
func amountOf(text string) (float64, bool) {
	number, ok := SplitNumber(text)
	if !ok {
		return 0, false
	}
	digits := ungrouped.Replace(number.Digits)
	comma := strings.LastIndex(digits, ",")
	isDecimalComma := comma > strings.LastIndex(digits, ".") && len(digits)-comma != len(",000")
	if isDecimalComma || strings.Count(digits, ".") > 1 {
		digits = strings.ReplaceAll(strings.ReplaceAll(digits, ".", ""), ",", ".")
	}
	value, err := strconv.ParseFloat(strings.ReplaceAll(digits, ",", ""), 64)
	return value, err == nil
}

func isCount(text string) bool {
	_, ok := SplitNumber(text)
	return ok
}

// isMoney reports a number that is bare or has a currency, and is too short for a barcode.
func isMoney(text string) bool {
	const barcodeDigits = 8
	number, ok := SplitNumber(text)
	if !ok || (len(number.Digits) >= barcodeDigits && !strings.ContainsAny(number.Digits, "., ")) {
		return false
	}
	_, _, codes := findCurrency(wordsOf(number.Unit))
	return number.Unit == "" || codes != nil || known().currencies[currencyKey(number.Unit)] != nil
}

func isNonZero(text string) bool {
	value, ok := amountOf(text)
	return ok && value != 0
}

// isSmallNumber reports what could be the number of a row.
func isSmallNumber(text string) bool {
	const maxRows = 50_000
	value, ok := amountOf(text)
	return ok && value <= maxRows && !hasLetter(text) && !strings.HasPrefix(text, "0")
}

// IsCode reports one word with a digit in it.
func IsCode(text string) bool {
	return strings.ContainsFunc(text, unicode.IsDigit) && !strings.ContainsFunc(text, unicode.IsSpace)
}

func isBarcode(text string) bool {
	isDigits := !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
	return isDigits && slices.Contains([]int{8, 12, 13, 14}, len(text))
}

func hasLetter(text string) bool {
	return strings.ContainsFunc(text, unicode.IsLetter)
}

func isLink(text string) bool {
	return strings.Contains(text, "://")
}

func isAddress(text string) bool {
	return strings.ContainsAny(text, "./") && hasLetter(text) && !strings.HasPrefix(text, "#")
}

// script returns the language that the values are mostly written in.
func (c *column) script() Language {
	if c.mostly(fold.MostlyArabic) {
		return Arabic
	}
	return English
}

// comparison counts the rows in which two columns both have an amount other than 0.
type comparison struct {
	lower, equal, higher int
}

// compare says how a's amounts stand to b's.
func compare(a, b *column) comparison {
	var counts comparison
	for row := range a.values {
		ours, _ := amountOf(a.values[row])
		theirs, _ := amountOf(b.values[row])
		switch {
		case ours == 0 || theirs == 0:
		case ours < theirs:
			counts.lower++
		case ours > theirs:
			counts.higher++
		default:
			counts.equal++
		}
	}
	return counts
}

// isNoHigher allows for one slip in ten.
func (c comparison) isNoHigher() bool {
	return c.higher*10 <= c.lower+c.equal+c.higher
}

// agree reports whether columns have the same amount wherever two of them have one.
func agree(columns []*column) bool {
	for row := range columns[0].values {
		var amounts []float64
		for _, c := range columns {
			if value, ok := amountOf(c.values[row]); ok {
				amounts = append(amounts, value)
			}
		}
		if len(slices.Compact(amounts)) > 1 {
			return false
		}
	}
	return true
}

// SameAmount reports whether two cells hold the same number, as 5 and 5.00 do.
func SameAmount(a, b string) bool {
	first, _ := amountOf(a)
	second, _ := amountOf(b)
	return first == second
}
