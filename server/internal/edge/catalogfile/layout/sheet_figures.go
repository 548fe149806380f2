package layout

import (
	"math/big"
	"strconv"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// finishPrices leaves the stored price alone where the row has none.
func (sh *sheet) finishPrices(row *sheetRow, p *TextProduct) {
	for _, f := range []field.Field{field.PriceFils, field.DiscountFils, field.ScheduledFils} {
		p.cells[f] = row.cell(f)
	}
	if sh.has(guess.Charged) {
		p.setCharged(sh.cell(row.raw, guess.Charged))
	}
	for _, f := range []field.Field{field.Price, field.Discount} {
		p.cells[f] = sh.plainAmount(p.cells[f])
	}
	if guess.Says(p.text(field.Price), guess.OpenPrice) {
		p.warn("open_price", "The price is %s, and was left out.", fault.Quote(p.text(field.Price)))
		p.cells[field.Price] = table.Cell{}
	}

	if !p.hasText(field.Price) && !p.hasText(field.PriceFils) {
		// A row that says nothing of prices does not end a sale either.
		if sh.has(guess.Price, guess.PriceFils) && !p.hasText(field.Discount) && !p.hasText(field.DiscountFils) {
			p.omitted |= catalog.Discount
		}
		return
	}
	sh.checkOnePrice(row, p)
	sh.checkThousands(p)
	sh.takeOff(row, p)
}

// setCharged reads what is paid, beside a regular price that may be blank.
func (p *TextProduct) setCharged(charged table.Cell) {
	if charged.Text == "" || !p.hasText(field.Price) {
		p.cells[field.Price] = charged
		return
	}
	p.cells[field.Discount] = charged
	p.compareAt = true
}

// plainAmount drops a word or sign of the shop's currency that only the vocabulary knows.
func (sh *sheet) plainAmount(cell table.Cell) table.Cell {
	if cell.Exact || digitsOnly(cell.Text) {
		return cell
	}
	unit := parseNumeral(cell).unit
	if unit != "" && guess.IsCurrency(unit, sh.options.Currency) {
		cell.Text = strings.TrimSpace(strings.Replace(cell.Text, unit, "", 1))
	}
	return cell
}

// checkOnePrice fails a row that is in another currency, or whose stores' prices differ.
func (sh *sheet) checkOnePrice(row *sheetRow, p *TextProduct) {
	currency := sh.options.Currency
	name := field.Price.Name(currency)
	if unit := sh.cell(row.raw, guess.Currency).Text; unit != "" && !guess.IsCurrency(unit, currency) {
		// A report of refused rows then shows the amount with its currency.
		p.cells[field.Price] = table.Cell{Text: p.text(field.Price) + " " + unit}
		p.fail(fault.Field(name, "is in %s, not in the shop's currency, %s.", fault.Quote(unit), currency))
	}

	prices := row.texts(field.Price)
	for i := 1; i < len(prices); i++ {
		if !guess.SameAmount(prices[0], prices[i]) {
			p.fail(fault.Field(name, "is given twice, as %s and as %s.",
				fault.Quote(prices[0]), fault.Quote(prices[i])))
		}
	}
}

// checkThousands fails a row with 3.000 in a currency of hundredths, where no price shows
// that the point is the decimal mark: it is as likely three thousand.
func (sh *sheet) checkThousands(p *TextProduct) {
	options := sh.options
	hasThousandths := money.ToMinor(1, options.Currency) == 1
	if hasThousandths || HasWholePrices(options.Currency) || options.Decimal != "" || options.Marks.Point > 0 {
		return
	}
	for _, f := range []field.Field{field.Price, field.Discount} {
		if n := parseNumeral(p.cells[f]); n.hasTwoReadings() && n.hasPoint() && !p.showsThousands(n) {
			p.failCell(f, n.ambiguous())
		}
	}
}

// wholePercent is 100, in thousandths as money.ParsePrice gives it.
const wholePercent = 100_000

// takeOff makes a sale price from an amount or a percentage off the regular one.
func (sh *sheet) takeOff(row *sheetRow, p *TextProduct) {
	amountCell := sh.plainAmount(sh.cell(row.raw, guess.DiscountAmount))
	percentCell := sh.cell(row.raw, guess.DiscountPercent)
	if amountCell.Text == "" && percentCell.Text == "" {
		return
	}
	// Parse reads the price again, and it is then that it warns or refuses.
	regular, isPrice := sh.readAmount(p.cells[field.Price])
	if !isPrice {
		return
	}

	amount, isAmount := sh.readAmount(amountCell)
	percent, isPercent := sh.readPercent(percentCell)
	off := max(amount, shareOf(regular, percent))
	disagree := amount > 0 && percent > 0 && !isClose(amount, shareOf(regular, percent))
	switch {
	case !isAmount || !isPercent || disagree || off >= regular && off > 0:
		p.warn("unclear_discount", "The discount, %s, gives no sure sale price, and was left out.",
			fault.Quote(strings.TrimSpace(amountCell.Text+" "+percentCell.Text)))
		p.omitted |= catalog.Discount
	case off > 0:
		sale := money.ToMinor(regular-off, sh.options.Currency)
		fils, _ := money.FromMinor(sale, sh.options.Currency) // It is below a price that fitted.
		p.cells[field.DiscountFils] = table.Cell{Text: strconv.FormatInt(fils, 10)}
	}
}

// readAmount returns 0 for a blank cell.
func (sh *sheet) readAmount(cell table.Cell) (int64, bool) {
	if cell.Text == "" {
		return 0, true
	}
	scratch := &TextProduct{options: sh.options, fromPlatform: true}
	fils, err := scratch.readPrice(cell)
	return fils, err == nil && fils >= 0 && !cell.IsDate
}

// readPercent is not ok for a bare 0.2, which a workbook shows as 20% and may as well be 0.2%.
func (sh *sheet) readPercent(cell table.Cell) (int64, bool) {
	bare := strings.TrimSpace(strings.Trim(cell.Text, "%٪"))
	hasSign := bare != cell.Text
	cell.Text = bare
	percent, ok := sh.readAmount(cell)
	isFraction := percent > 0 && percent < wholePercent/100
	return percent, ok && percent <= wholePercent && (hasSign || !isFraction)
}

// shareOf does not overflow on the largest price.
func shareOf(fils, percent int64) int64 {
	share := new(big.Int).Mul(big.NewInt(fils), big.NewInt(min(percent, wholePercent)))
	return share.Div(share, big.NewInt(wholePercent)).Int64()
}

// isClose allows for rounding to hundredths.
func isClose(a, b int64) bool {
	const hundredth = 10
	return max(a, b)-min(a, b) <= hundredth
}
